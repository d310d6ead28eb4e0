"""Text in any script for a PDF, with nothing to install: matplotlib's DejaVu Sans, then the reader's CJK fonts."""

import re
from functools import cache
from pathlib import Path

from markupsafe import escape
from matplotlib import get_data_path
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

FONT, BOLD = "DejaVuSans", "DejaVuSans-Bold"
_OTHER_FONTS = {"STSong-Light": "gbk", "HeiseiMin-W3": "shift_jis", "HYSMyeongJo-Medium": "euc_kr"}


@cache
def load_fonts() -> frozenset[int]:
    """Gives the characters that the usual font has."""
    fonts = [TTFont(name, Path(get_data_path(), "fonts", "ttf", f"{name}.ttf")) for name in (FONT, BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    pdfmetrics.registerFontFamily(FONT, normal=FONT, bold=BOLD, italic=FONT, boldItalic=BOLD)
    return frozenset(code for code in fonts[0].face.charToGlyph.keys() & fonts[1].face.charToGlyph if code < 0x10000)


@cache
def _other_font(name: str) -> str:
    pdfmetrics.registerFont(UnicodeCIDFont(name))
    return name


def _drawable(match: re.Match[str]) -> str:
    if ord(sign := match[0]) in load_fonts():
        return sign
    for name, encoding in _OTHER_FONTS.items():
        if sign.encode(encoding, "ignore"):
            return f'<font name="{_other_font(name)}">{sign}</font>'
    return f"[U+{ord(sign):04X}]"


def pdf_markup(text: str) -> str:
    """A character that no font has is given by its number, and is never dropped."""
    return re.sub(r"[^\x00-\x7f]", _drawable, str(escape(text)))
