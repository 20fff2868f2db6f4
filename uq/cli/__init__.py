"""The `uq` command: a thin shell over the Python API. Each command imports what it needs when it runs."""

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from uq.cli.parser import build_parser
from uq.errors import InputError, RunError
from uq.startup import begin_our_process, put_off_numpys_tools
from uq.wording import printable

INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and give its exit status."""
    parser = build_parser()
    options, extra = parser.parse_known_args(arguments)
    if options.command == "eval" and not any(it.startswith("-") for it in extra):
        options.values += extra  # values that follow --json
    elif extra:
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    put_off_numpys_tools()
    try:
        return int(import_module(f"uq.cli.{options.command}").execute(options))
    except InputError as error:
        for problem in error.problems:
            tell(f"error: {problem}")
        return 2
    except RunError as error:
        tell(f"error: {error}")
        return 1
    except MemoryError:
        tell("error: the machine ran out of memory. Ask for fewer samples or workers.")
        return 1
    except KeyboardInterrupt:
        tell("Stopped. Any earlier result is whole.")
        return INTERRUPTED


def console_main() -> NoReturn:
    begin_our_process()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console may have no ± or µ
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that solvers and batch jobs end with the run
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup ignores it
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    try:
        status = main()
        sys.stdout.flush()
    except BrokenPipeError:  # as in `uq models | head`
        os._exit(1)
    if status == INTERRUPTED:
        os._exit(status)  # a plain exit would wait for threads that are still inside the model
    gc.freeze()  # else Python searches every object for garbage on its way out
    sys.exit(status)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)
