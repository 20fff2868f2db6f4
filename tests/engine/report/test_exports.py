import io
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pypdf
import pytest
from reportlab.lib.pagesizes import A4
from reportlab.pdfbase.pdfmetrics import stringWidth

import uq
from support.functions import normal
from support.studies import QFN, ROOT
from uq.report.document import Column, Table
from uq.report.pdf import _column_widths, render_pdf
from uq.report.pdf_text import PLAIN, register_fonts
from uq.report.workbook import render_workbook

STORED = ROOT / "tests" / "engine" / "result" / "format-1"
NASTY = ['=HYPERLINK("http://x","<b>&")', "+1+1", "<r><t>bold</t></r>", "{=SUM(A1)}", "<img src='x'/> Ωж焊"]


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages).split())


def rows_of(sheet):
    headings, *rows = sheet.iter_rows(values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in rows]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("qfn")
    (folder / "qfn.toml").write_text(QFN, "utf-8")
    uq.run(folder / "qfn.toml", folder / "out", report=False)
    return folder / "out"


@pytest.fixture(scope="module")
def nasty():
    inputs = {name: normal(0, 1) for name in NASTY}
    study = uq.Study(lambda **x: {"=1+1": sum(x.values())}, inputs, title=NASTY[0], analysis={"samples": 64})
    return uq.run(study)


@pytest.mark.slow
def test_the_pdf_stands_alone(cli, stored):
    assert cli("report", stored, "--pdf", "review.pdf").status == 0
    text, result = text_of(Path("review.pdf").read_bytes()), uq.load(stored)
    life = round(result.summary["margin"]["life"]["value"], -2)
    assert f"not shown to meet its requirement: 1 % are predicted to fail by {life:.0f} cycles" in text
    for words in (
        "0.2783 in",
        "Assumptions",
        f"seed {result.summary['study']['seed']}",
        f"lifetime-uq {uq.__version__}",
    ):
        assert words in text
    assert all(" ".join(line.split()) in text for line in QFN.splitlines())
    assert sum(len(page.images) for page in pypdf.PdfReader("review.pdf").pages) == len(uq.figures(result))
    assert cli("report", stored, "--pdf", "review.pdf").status == 0  # an earlier report is replaced


def test_the_workbook_has_the_numbers_unrounded_and_with_their_units(cli, stored):
    assert cli("report", stored, "--xlsx", "review.xlsx").status == 0
    book, summary = openpyxl.load_workbook("review.xlsx"), uq.load(stored).summary
    (b1,) = [row for row in rows_of(book["Life"]) if row["Failed"] == 0.01]
    headings = [f"Predicted life{it} (cycles)" for it in ("", ": 90 % band, low", ": 90 % band, high")]
    band = list(summary["prediction"]["life"]["B1"].values())
    assert [b1[heading] for heading in headings] == pytest.approx(band, rel=1e-14)
    (dnp,) = [row for row in rows_of(book["Inputs"]) if row["Name in the study"] == "dnp"]
    assert (dnp["As written"], dnp["Nominal"], dnp["Unit"]) == ("0.2783 in", pytest.approx(0.2783 * 25.4), "mm")
    assert any(str(cell.value).startswith("NOT SHOWN") for (cell,) in book["Report"].iter_rows())


def test_text_never_becomes_a_formula_a_link_or_markup(nasty):
    content = render_workbook(nasty)
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {*NASTY, "=1+1"} <= {str(cell.value).strip() for cell in cells}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert not any(b"<hyperlink" in archive.read(name) for name in archive.namelist())


@pytest.mark.slow
def test_text_stays_text_in_the_pdf(nasty):
    text = text_of(render_pdf(nasty))
    assert all(name.removesuffix("焊") in text for name in NASTY)


@pytest.mark.slow
@pytest.mark.parametrize(("folder", "sheet"), [("board", "Parts"), ("sweep", "Cases"), ("solver/out", "Surrogate")])
def test_results_of_the_first_release_export(cli, folder, sheet):
    shutil.copytree(STORED / folder, "stored")
    assert cli("report", "stored", "--pdf", "a.pdf", "--xlsx", "a.xlsx").status == 0
    assert rows_of(openpyxl.load_workbook("a.xlsx")[sheet])
    assert "Assumptions" in text_of(Path("a.pdf").read_bytes())


def test_an_edited_workbook_is_not_replaced(cli, stored):
    assert [cli("report", stored, "--xlsx", "a.xlsx").status for _ in range(2)] == [0, 0]
    book = openpyxl.load_workbook("a.xlsx")
    book.properties.lastModifiedBy = "An engineer"
    book.save("a.xlsx")
    before = Path("a.xlsx").read_bytes()
    assert (cli("report", stored, "--xlsx", "a.xlsx").status, Path("a.xlsx").read_bytes()) == (2, before)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--pdf", "mine.pdf"], "mine.pdf exists and is not a report"),
        (["--xlsx", "new.xlsx", "--pdf", "nowhere/a.pdf"], "there is no folder nowhere"),
        (["--xlsx", "."], "is a folder"),
        (["--xlsx", "a", "--pdf", "a"], "both name a"),
    ],
)
def test_a_bad_target_is_refused_before_anything_is_written(cli, write, stored, flags, words):
    write("mine.pdf", "%PDF-1.4 a datasheet")
    done = cli("report", stored, *flags)
    assert (done.status, words in done.err, [path.name for path in Path().iterdir()]) == (2, True, ["mine.pdf"])


def test_a_column_of_fractions_is_all_in_per_cent(stored):
    sheet = openpyxl.load_workbook(io.BytesIO(render_workbook(uq.load(stored))))["Life"]
    assert all(cell.number_format.endswith("%") for cell in sheet["A"][1:])
    assert sheet["A2"].value == pytest.approx(1e-5)


def test_a_crowded_table_breaks_its_lines_before_its_words():
    register_fonts()
    row = ["bottom", "WLCSP-16_1.6x1.6mm_P0.4mm", *["160000 to 3.4e7"] * 7]
    widths = _column_widths(Table("Parts", [Column("A")] * len(row), [row]), list(range(len(row))))
    assert sum(widths) < A4[0]
    assert all(width > 8 + stringWidth(text.split()[0], PLAIN, 7.5) for text, width in zip(row, widths, strict=True))
