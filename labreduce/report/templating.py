"""What the templates of all pages can use."""

import re
from collections.abc import Callable
from datetime import datetime

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from ..errors import counted, listed
from ..ledger import Ledger
from ..quantities import definition_of
from ..validator.verdicts import MODELS
from ..version import __version__
from .rounding import shown


def _exponents(number: str) -> Markup:
    return Markup(re.sub(r"(?<=[\d)])e\+?(-?)0?(\d+)", r"×10<sup>\1\2</sup>", str(escape(number))).replace("-", "−"))


def environment(ledger: Ledger, point_name: Callable[[str], str]) -> Environment:
    pages = Environment(
        loader=PackageLoader("labreduce.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["exponents"] = _exponents
    pages.globals |= {helper.__name__: helper for helper in (counted, listed, definition_of, shown)}
    pages.globals |= {"ledger": ledger, "point_name": point_name, "models": MODELS, "version": __version__}
    pages.globals |= {"anchors": {}, "flagged": set(), "written": datetime.now().strftime("%Y-%m-%d %H:%M")}
    return pages
