"""A card as one page of A4."""

import io
from typing import Any

from markupsafe import Markup
from pypdf import PdfReader, PdfWriter, Transformation
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Frame, Image, KeepInFrame, Paragraph, Spacer, Table

from .card_figure import SIZE
from .card_text import CardText, Figure
from .pdf_text import BOLD, FONT, load_fonts, pdf_markup

_MARGIN = 38  # points
_INK, _QUIET, _RULE, _TINT, _BLUE = map(HexColor, ("#1c2329", "#566069", "#c5ccd3", "#eef4f8", "#005a8e"))
_OUTCOMES = {"agrees": "#00805c", "disagrees": "#b3261e"}
_FLUSH = [("VALIGN", (0, 0), (-1, -1), "TOP"), ("LEFTPADDING", (0, 0), (-1, -1), 0)]
_TIGHT = [("TOPPADDING", (0, 0), (-1, -1), 2), ("BOTTOMPADDING", (0, 0), (-1, -1), 3)]


def _text(text: str, size: float = 7.8, colour: Any = _INK, font: str = FONT, **more: Any) -> Paragraph:
    style = ParagraphStyle("", fontName=font, fontSize=size, leading=1.38 * size, textColor=colour, **more)
    markup = pdf_markup(text).replace("<sub>", f'<sub size="{0.72 * size}" rise="{0.18 * size}">')
    return Paragraph(markup.replace("<sup>", f'<sup size="{0.72 * size}" rise="{0.36 * size}">'), style)


def _small(text: str, **more: Any) -> Paragraph:
    return _text(text, 6.6, _QUIET, **more)


def _heading(text: str) -> Paragraph:
    return _text(text, 8.8, _BLUE, BOLD, spaceBefore=8, spaceAfter=1)


class _Place(Flowable):
    """Keeps room for the figure, which stays a vector drawing, and notes where that was."""

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        self.width, self.height = width, width * SIZE[1] / SIZE[0]
        return self.width, self.height

    def draw(self) -> None:
        (x, y), (right, _) = self.canv.absolutePosition(0, 0), self.canv.absolutePosition(self.width, 0)
        self.where = Transformation().scale((right - x) / (72 * SIZE[0])).translate(x, y)


def _grid(cells: list[Any], columns: int, *style: Any) -> Table:
    cells = cells + [""] * (-len(cells) % columns)
    rows = [cells[start : start + columns] for start in range(0, len(cells), columns)]
    return Table(rows, [f"{100 / columns}%"] * columns, style=[*_FLUSH, *_TIGHT, *style])


def _top(text: CardText, logo: bytes | None) -> Table:
    left = [
        _text(f"Membrane property card · {text.campaign}", 8.8, _QUIET),
        _text(text.name, 19 if len(text.name) < 40 else 13, font=BOLD),
    ]
    right: list[Any] = [Image(io.BytesIO(logo), 130, 34, kind="proportional", hAlign="RIGHT")] if logo else []
    right.append(_text(text.lab, 8.8, font=BOLD, alignment=2))
    style = [
        ("LINEBELOW", (0, 0), (-1, 0), 1.2, _BLUE),
        ("ALIGN", (1, 0), (1, 0), "RIGHT"),
        ("RIGHTPADDING", (1, 0), (1, 0), 0),
    ]
    return Table(
        [[left, right]], ["66%", "34%"], style=[*_FLUSH, *style, ("BOTTOMPADDING", (0, 0), (-1, 0), 5)], spaceAfter=3
    )


def _tile(figure: Figure) -> list[Paragraph]:
    value = Markup('<b>{}</b> <font size="7.8">{}</font>').format(figure.value, figure.unit)
    interval = Markup("95 %: ") + figure.interval if figure.interval else ""
    return [_text(figure.label, colour=_QUIET), _text(value, 12.5), _text(interval)]


def _methods(text: CardText) -> Table:
    rows: list[list[Any]] = [[_small(each) for each in ("Method", *text.headings, "Test conditions")]]
    rows += [
        [
            _text(row.method, font=BOLD),
            *([_text(f.value), _small(f.interval)] for f in row.figures),
            _text(row.conditions, 7),
        ]
        for row in text.rows
    ]
    style = [*_FLUSH, *_TIGHT, ("LINEBELOW", (0, 0), (-1, -1), 0.4, _RULE)]
    return Table(rows, ["8.5%", "18.5%", "16%", "20%", "37%"], style=style, spaceAfter=2)


def _story(text: CardText, logo: bytes | None, place: _Place | None) -> list[Any]:
    story = [_top(text, logo), _grid([[_small(label), _text(value)] for label, value in text.identity], 4)]
    story += [_text(text.note)] * bool(text.note)
    if text.headline:
        padding = [
            (f"{side}PADDING", (0, 0), (-1, -1), size) for side, size in (("LEFT", 8), ("TOP", 5), ("BOTTOM", 6))
        ]
        tint = ("BACKGROUND", (0, 0), (-1, -1), _TINT)
        story += [Spacer(1, 5), _grid([_tile(each) for each in text.headline], 3, tint, *padding)]
    story.append(_text(text.basis, spaceBefore=2))
    if text.rows:
        story += [_heading("By method"), _methods(text), _small(text.footnote, spaceAfter=2)]
    for outcome, message in text.agreement:
        mark = Markup('<font color="{}">■</font> ').format(_OUTCOMES.get(outcome, "#b97a00"))
        story.append(_text(mark + message))
    if text.cup:
        cells = [[_small(each.label), _text(each.value + f" {each.unit}"), _small(each.interval)] for each in text.cup]
        story += [_heading("Cup test, as tested"), _grid(cells, 4), _small(text.cup_remark)]
    if place:
        story += [Spacer(1, 6), place, _small(text.caption)]
    if text.sources:
        story += [_heading("Largest sources of uncertainty, by share of the variance")]
        story += [_text(Markup("<b>{}:</b> {}").format(*each)) for each in text.sources]
    story += [_heading("Warnings"), *(_text(each, 7.2, spaceAfter=1.5) for each in text.warnings or ["None."])]
    return [*story, _heading("Provenance"), _small(text.provenance)]


def card_pdf(text: CardText, figure: bytes | None, logo: bytes | None) -> bytes:
    """`figure` is a PDF. A card with much to say is set smaller, and stays one page."""
    load_fonts()
    buffer, place = io.BytesIO(), _Place() if figure else None
    canvas = Canvas(buffer, A4, invariant=True, initialFontName=FONT)
    width, height = (each - 2 * _MARGIN for each in A4)
    content = KeepInFrame(width, height, _story(text, logo, place), mode="shrink")
    Frame(_MARGIN, _MARGIN, width, height, 0, 0, 0, 0).addFromList([content], canvas)
    canvas.save()
    writer, out = PdfWriter(), io.BytesIO()
    page = writer.add_page(PdfReader(buffer).pages[0])
    if figure and place:
        page.merge_transformed_page(PdfReader(io.BytesIO(figure)).pages[0], place.where)
        page.compress_content_streams()
    writer.add_metadata({"/Producer": "labreduce", "/Title": f"{text.name}: property card", "/Author": text.lab})
    writer.write(out)
    return out.getvalue()
