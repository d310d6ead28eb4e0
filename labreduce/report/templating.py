"""What the templates of all pages can use."""

import base64
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..errors import counted, listed
from ..quantities import definition_of
from ..version import __version__
from .rounding import exponents, shown


def new_environment() -> Environment:
    pages = Environment(
        loader=PackageLoader("labreduce.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["exponents"] = exponents
    pages.filters["png_url"] = lambda png: f"data:image/png;base64,{base64.b64encode(png).decode()}"
    pages.globals |= {helper.__name__: helper for helper in (counted, listed, definition_of, shown)}
    pages.globals |= {"version": __version__}
    return pages


@cache
def plain_environment() -> Environment:
    """For pages that have no ledger, and so can share their compiled templates."""
    return new_environment()
