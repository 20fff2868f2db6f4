"""`uq plan`."""

import argparse
import json
import math

from uq.api.study import Study
from uq.cli import tell
from uq.cli.output import console, models_print_to_stderr
from uq.wording import number, quantity, share


def execute(options: argparse.Namespace) -> int:
    with models_print_to_stderr():
        study = Study.from_file(options.study)
        from uq.api.plan_test import plan_test
        from uq.report.terminal import plain_table, plain_text

        counts = {"parts": options.parts} if options.parts else {}
        planned = plan_test(study, confidence=options.confidence, safety_margin=options.safety_margin, **counts)
    if options.json:
        print(json.dumps(planned, indent=2, allow_nan=False))
    else:
        unit, required, margin = planned["unit"], planned["requirement"], planned["safety_margin"]
        table = plain_table("Parts on test", f"All must survive, {unit}")
        for row in planned["no_failures"]:
            table.add_row(
                str(row["parts"]), number(math.ceil(row["duration"]) if row["duration"] > 100 else row["duration"])
            )
        goal = f"{share(required['fraction_failed'])} failed by {quantity(required['life'], required['unit'])}"
        needed = quantity(planned["eta"]["value"], unit)
        lines = [
            plain_text(planned["title"], "bold"),
            plain_text(f"For at most {goal}, the test must show a characteristic life (eta) of {needed}.", "bold"),
            f"The required life does as much damage as {quantity(planned['mission_in_test'], unit)} of the test. For "
            f"comparison, the rule of thumb with a safety margin of {number(margin['factor'])} asks for an eta of "
            f"{quantity(margin['eta'], unit)}.",
            f"\nEach of these tests without failures shows an eta of {needed} at {share(planned['confidence'])} "
            f"confidence, if the Weibull shape is {number(planned['beta'])}:",
        ]
        console().print(*lines, table, sep="\n")
    for warning in planned["warnings"]:
        tell(f"warning: {warning}")
    return 0
