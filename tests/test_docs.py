"""The examples in the docs run, and their links lead somewhere."""

import ast
import math
import re
import textwrap

import pytest

import lifemodels
import uq
from support.studies import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(language):
    pattern = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    found = [(page, textwrap.dedent(it)) for page in PAGES for it in pattern.findall(page.read_text("utf-8"))]
    return [pytest.param(it, id=page.name) for page, it in found]


@pytest.mark.slow
@pytest.mark.parametrize("text", [it for it in examples("toml") if re.search(r'(?m)^model = "\w+"', it.values[0])])
def test_a_study_runs(text, write):
    summary = uq.run(write("study.toml", text)).summary
    assert all(it["life"]["B1"]["value"] > 0 for it in summary.get("cases", [summary]))


def call_the_bond_wire(life, write):
    assert uq.evaluate(life, swing="50 K", exponent=2)["eta"]["value"] == 5e5 / 50**2


def call_the_chain(bga, write):
    # Between equal pads of radius r, a ball of height h has the volume pi h (r^2 + h^2 / 6).
    pads = {"board_pad_diameter": 0.4, "package_pad_diameter": 0.4, "solder_volume": math.pi * 0.3 * 0.055}
    load = {"dnp": 5, "cte_board": 16, "cte_package": 7, "t_max": 80}
    direct = lifemodels.engelmaier(**load, joint_height=0.3, t_min=20, dwell=30)
    assert bga(**pads, **load)["eta"] == pytest.approx(direct["eta"])


def call_the_solvers_reader(outputs, write):
    assert outputs(write("run/joint.dat", "creep work\n 0.25\n").parent) == {"eta": 2200, "beta": 6}


def call_the_contact(contact, write):
    mission = [{"name": "yard", "per_year": "100 matings", "plug": "rough"}]
    summary = uq.run(uq.Study(contact, mission=mission, analysis={"samples": 32}), workers=1).summary
    assert summary["outputs"]["eta"]["mean"] == pytest.approx(1e4 / 20 / 100)


# For each function that a page defines and leaves for a study to call.
CALLS = {
    "contact": call_the_contact,
    "life": call_the_bond_wire,
    "bga": call_the_chain,
    "outputs": call_the_solvers_reader,
}


@pytest.mark.parametrize("code", examples("python"))
def test_python_runs(code, write):
    names = {}
    exec(code, names)
    tree = ast.parse(code)
    used = {it.id for it in ast.walk(tree) if isinstance(it, ast.Name)}
    for function in (it.name for it in tree.body if isinstance(it, ast.FunctionDef) and it.name not in used):
        assert function in CALLS, "call the function in its example, or give it an entry in CALLS"
        CALLS[function](names[function], write)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("own-models.md", "PASS"),
        ("solvers.md", "PASS"),
        ("tables.md", "5 units: 3 failed, from 412 to 934 cycles; 2 survived, at 1000 cycles"),
        ("temperature-logs.md", r"(?ms)\A(?=.*^ *40 )(?=.*^ *15 )"),
        ("design-files.md", "36 parts"),
        ("life-data.md", "52 failures of 64 units"),
        ("test-plan.md", "must show"),
    ],
)
def test_a_pages_first_command_runs_on_the_files_that_it_says_to_save(name, words, write, cli):
    page = (ROOT / "docs" / name).read_text("utf-8")
    for file, text in re.findall(r"as\s`(\S+)`:\n\n```\w+\n(.*?)```", page, re.DOTALL):
        write(file, text)
    command = re.search(r"```sh\nuq (.*)", page)[1].split()
    done = cli(*(ROOT / it if it.startswith("studies/") else it for it in command))
    assert done.status == 0 and re.search(words, done.out + done.err)


@pytest.mark.parametrize("page", PAGES, ids=lambda it: it.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", it).lower().replace(" ", "-") for it in headings]


@pytest.mark.slow
def test_the_tutorials_commands_give_what_it_says(write, cli):
    page = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    study, whatif, anchor = re.findall(r"```toml\n(.*?)```", page, re.DOTALL)
    assert len([it for it in study.splitlines() if it]) <= 12
    write("qfn.toml", study + whatif)
    assert "NOT SHOWN" in cli("run", "qfn.toml", "--no-report").out
    summary = uq.load("results/qfn").summary
    assert f"fail by {summary['prediction']['life']['B1']['value']:.0f} years" in page
    assert summary["prediction"]["chance"] == pytest.approx(0.75, abs=0.03)
    assert summary["whatifs"]["leaded package"]["margin"]["verdict"] == "met"
    write("qfn.toml", study + anchor)
    tested = cli("run", "qfn.toml", "--check", "--no-report")
    assert (tested.status, "PASS" in tested.out) == (0, True)
    assert f"life is {uq.load('results/qfn').summary['prediction']['life']['B1']['value']:.0f} years" in page


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
