"""The report as a PDF on A4 paper, laid out by ReportLab."""

import io
import itertools
from collections.abc import Mapping
from typing import Any

from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

from uq.report.contents import report_of
from uq.report.document import Block, Bullets, Listing, Note, Paragraph, Picture, Section, Table, Tiles, Verdict
from uq.report.figures import drawn, figures
from uq.report.pdf_text import BOLD, PLAIN, RULE, SOFT, STYLES, TINT, paragraph, register_fonts
from uq.report.verdict import LABELS
from uq.result.record import Record
from uq.result.summary import GENERATOR
from uq.wording import printable

_MARGIN, _FRAME_PADDING, _CELL_PADDING, _GAP = 17 * mm, 6, 4, 6
_WIDTH = A4[0] - 2 * _MARGIN - 2 * _FRAME_PADDING
_TALLEST_PICTURE = 200 * mm
_ROOM_FOR_A_HEADING = 45 * mm
_MOST_COLUMNS, _SHORT_TABLE, _LONGEST_CELL = 9, 8, 600
_VERDICT_COLOURS = {
    "pass": ("#1a7f45", "#eef7f1"),
    "fail": ("#c0392b", "#fbf0ee"),
    "undecided": ("#9a6700", "#fdf6e3"),
    "": ("#1f5fa8", TINT),
}


def render_pdf(result: Record) -> bytes:
    register_fonts()
    images = {name: drawn(figure, "png", dpi=220) for name, figure in figures(result).items()}
    report, file = report_of(result).for_reading(images), io.BytesIO()
    story: list[Any] = [paragraph(report.title, "title"), paragraph(report.subtitle, "note")]
    for number, section in enumerate(report.sections):
        story += _section(section, f"section-{number}", images)
    margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), _MARGIN)
    about = {
        "title": printable(report.title),
        "author": "",
        "subject": printable(report.subtitle),
        "creator": GENERATOR,
    }
    document = platypus.SimpleDocTemplate(file, pagesize=A4, lang="en", **about, **margins)
    document.build(story, onFirstPage=_draw_footer, onLaterPages=_draw_footer)
    return file.getvalue()


class _Bookmark(platypus.Flowable):
    """An entry in the viewer's list of contents."""

    def __init__(self, title: str, key: str) -> None:
        super().__init__()
        self._title, self._key = title, key

    def draw(self) -> None:
        self.canv.bookmarkHorizontal(self._key, 0, 2 * STYLES["heading"].leading)
        self.canv.addOutlineEntry(printable(self._title), self._key)


def _draw_footer(canvas: Canvas, document: Any) -> None:
    canvas.saveState()
    title = document.title if len(document.title) <= 100 else f"{document.title[:100]}…"
    words = paragraph(" ".join(title.split()), "note")
    words.wrapOn(canvas, _WIDTH - 20 * mm, _MARGIN)
    words.drawOn(canvas, _MARGIN + _FRAME_PADDING, 9 * mm)
    canvas.setFont(PLAIN, STYLES["note"].fontSize)
    canvas.setFillColor(SOFT)
    canvas.drawRightString(A4[0] - _MARGIN - _FRAME_PADDING, 10 * mm, f"Page {document.page}")
    canvas.restoreState()


def _section(section: Section, key: str, images: Mapping[str, bytes]) -> list[Any]:
    flowables = [flowable for block in section.blocks for flowable in _flowables(block, images)]
    if not section.title or not flowables:
        return flowables
    # The heading comes first, or a group would not count the space above it, and would overrun the page.
    heading = [paragraph(section.title, "heading"), _Bookmark(section.title, key)]
    first, *others = flowables
    if isinstance(first, _Together):
        return [_Together([*heading, *first.members]), *others]
    return [platypus.CondPageBreak(_ROOM_FOR_A_HEADING), *heading, *flowables]


class _Together(platypus.KeepTogether):
    """ReportLab would start a new page for one group within another, so a heading joins the group's members."""

    def __init__(self, members: list[Any]) -> None:
        super().__init__(members)
        self.members = members


def _flowables(block: Block, images: Mapping[str, bytes]) -> list[Any]:
    match block:
        case Paragraph(text):
            return [paragraph(text, "body")]
        case Note(text):
            return [paragraph(text, "note")]
        case Listing(text):
            return [*(paragraph(line, "listing") for line in text.splitlines()), platypus.Spacer(0, 5)]
        case Bullets(items, title, numbered):
            heading = [paragraph(title, "subheading")] if title else []
            marks = [f"[{number}]" if numbered else "•" for number in range(1, len(items) + 1)]
            return heading + [paragraph(item, "bullet", bullet=mark) for item, mark in zip(items, marks, strict=True)]
        case Picture(name, caption):
            return [_Together([_picture(images[name]), paragraph(caption, "note")])]
        case Verdict():
            return [_verdict(block)]
        case Tiles():
            return [_tiles(block)]
        case Table():
            return _tables(block)
    return []  # paper has no sliders


def _picture(png: bytes) -> platypus.Image:
    width, height = ImageReader(io.BytesIO(png)).getSize()
    scale = min(_WIDTH / width, _TALLEST_PICTURE / height)
    return platypus.Image(io.BytesIO(png), scale * width, scale * height, mask=None)


def _verdict(verdict: Verdict) -> platypus.Table:
    accent, tint = _VERDICT_COLOURS[verdict.outcome]
    headline = f"{LABELS[verdict.outcome]}. {verdict.headline}" if verdict.outcome else verdict.headline
    lines = [paragraph(headline, "headline"), *(paragraph(remark, "body") for remark in verdict.remarks)]
    style: list[Any] = [("BACKGROUND", (0, 0), (0, 0), tint), ("LINEBEFORE", (0, 0), (0, 0), 4, accent, "butt")]
    style += [(f"{side}PADDING", (0, 0), (0, 0), 9) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
    return platypus.Table([[lines]], [_WIDTH], style=style, spaceBefore=4, spaceAfter=6, splitInRow=1)


def _tiles(block: Tiles) -> platypus.Table:
    titles = [paragraph(tile.title, "note") for tile in block.tiles]
    values = [
        [
            paragraph(f"{tile.cell.text} {tile.unit}" if tile.cell.value is not None else tile.cell.text, "figure"),
            paragraph(tile.cell.detail, "note"),
        ]
        for tile in block.tiles
    ]
    everywhere = (0, 0), (-1, -1)
    style: list[Any] = [
        ("VALIGN", *everywhere, "TOP"),
        ("BOX", *everywhere, 0.5, RULE),
        ("LINEAFTER", *everywhere, 0.5, RULE),
    ]
    return platypus.Table([titles, values], [_WIDTH / len(titles)] * len(titles), style=style, spaceAfter=3)


def _tables(whole: Table) -> list[Any]:
    """A table with too many columns for the paper becomes several, each with the first column."""
    table, flowables = whole.for_reading(whole.most_rows), []
    count = len(table.columns)
    pieces = -(-max(count - 1, 1) // (_MOST_COLUMNS - 1))
    step = -(-max(count - 1, 1) // pieces)
    for start in range(1, max(count, 2), step):
        grid = _grid(table, [0, *range(start, min(start + step, count))])
        flowables.append(_Together([grid]) if len(table.rows) <= _SHORT_TABLE else grid)
    if note := whole.note_on_cut(whole.most_rows):
        flowables.append(paragraph(note, "note"))
    return flowables


def _grid(table: Table, positions: list[int]) -> platypus.Table:
    styles = {position: "number" if table.holds_numbers(position) else "cell" for position in positions}
    headings = [paragraph(table.columns[position].heading, f"{style} heading") for position, style in styles.items()]
    rows = [
        [paragraph(_cut(row[position].text), style, _cut(row[position].detail)) for position, style in styles.items()]
        for row in table.cells
    ]
    everywhere = (0, 0), (-1, -1)
    style: list[Any] = [("VALIGN", *everywhere, "TOP"), ("LINEBELOW", *everywhere, 0.4, RULE)]
    style += [("BACKGROUND", (0, 0), (-1, 0), TINT)]
    style += [(f"{side}PADDING", *everywhere, _CELL_PADDING) for side in ("LEFT", "RIGHT")]
    style += [(f"{side}PADDING", *everywhere, 2) for side in ("TOP", "BOTTOM")]
    for column, (left, own) in enumerate(itertools.pairwise(styles.values()), start=1):
        if (left, own) == ("number", "cell"):  # else the two would read as one
            style.append(("LEFTPADDING", (column, 0), (column, -1), _CELL_PADDING + _GAP))
    widths = _column_widths(table, positions)
    options: dict[str, Any] = {"repeatRows": 1, "hAlign": "LEFT", "spaceBefore": 5, "spaceAfter": 5}
    return platypus.LongTable([headings, *rows], widths, style=style, **options)


def _cut(text: str) -> str:
    """A row must fit on a page."""
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]} … (the workbook has all of it)"


def _column_widths(table: Table, positions: list[int]) -> list[float]:
    """The paper's width goes first to whole words, then to short lines such as "1.2 to 1.4", and last to long lines."""
    is_number = [table.holds_numbers(position) for position in positions]
    gaps = [_GAP * (left and not own) for left, own in zip([False, *is_number], is_number, strict=False)]
    needs = [
        _needs(table, position, 2 * _CELL_PADDING + 1 + gap) for position, gap in zip(positions, gaps, strict=True)
    ]
    words, short_lines, lines = (list(it) for it in zip(*needs, strict=True))
    if sum(lines) <= _WIDTH:
        return [width + min((_WIDTH - sum(lines)) / len(lines), 12 * mm) for width in lines]
    for least, wanted in ((short_lines, lines), (words, short_lines)):
        if sum(least) < _WIDTH:
            granted = (_WIDTH - sum(least)) / (sum(wanted) - sum(least))
            return [low + granted * (high - low) for low, high in zip(least, wanted, strict=True)]
    # Some words must break, so those of the widest columns do.
    ordered = sorted(words)
    widest = max((_WIDTH - sum(ordered[:count])) / (len(words) - count) for count in range(len(words)))
    return [min(width, widest) for width in words]


def _needs(table: Table, position: int, padding: float) -> tuple[float, float, float]:
    """Return the widths that a column needs for its longest word, for its short lines, and for all its lines."""
    size, cells = STYLES["cell"].fontSize, [row[position] for row in table.cells]
    texts = {(line, size) for cell in cells for line in cell.text.splitlines()} | {(it.detail, 6.3) for it in cells}
    heading = table.columns[position].heading
    lines = [stringWidth(text, PLAIN, points) for text, points in texts]
    words = [stringWidth(word, PLAIN, points) for text, points in texts for word in text.split()]
    words += [stringWidth(word, BOLD, size) for word in heading.split()]
    word = min(max(words, default=0), _WIDTH / 4)
    short_line = max([word, *(width for width in lines if width < _WIDTH / 8)])
    line = min(max(short_line, *lines, stringWidth(heading, BOLD, size)), _WIDTH)
    return word + padding, short_line + padding, line + padding
