"""The report: one page with its figures inside, so that it opens offline and can be mailed."""

import re
from collections.abc import Callable
from datetime import datetime
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from ..campaign import Campaign
from ..errors import counted
from ..ingest.log import Log
from ..quantities import definition_of
from ..version import __version__
from . import flec_figures, log_figures, mass_figures, rig_figures
from .budgets import Sheet
from .correlations import MOST_CORRELATED, correlation_rows
from .drawing import as_data_url, styled
from .headlines import membrane_headlines, point_name
from .rounding import shown

_MOST_BUDGETS = 100
_FIGURES: dict[str, Callable[..., Figure | None]] = {
    "log": log_figures.log_figure,
    "k": flec_figures.k_against_flow,
    "gap": flec_figures.resistance_against_gap,
    "split": flec_figures.split_of_resistances,
    "diffusivity": flec_figures.diffusivity_against_humidity,
    "mass": mass_figures.mass_against_time,
    "isotherm": mass_figures.isotherm,
    "parity": rig_figures.measured_against_predicted,
    "effectiveness": rig_figures.effectiveness_by_point,
}


def _draw(name: str, *arguments: Any) -> str | None:
    figure = _FIGURES[name](*arguments)
    return as_data_url(figure) if figure else None


def _span(log: Log, first: int, last: int) -> str:
    scale, unit = log_figures.time_axis(log)
    start, end = log.elapsed[[first, last]] / scale
    return f"{start:.1f} to {end:.1f} {unit}" if log.elapsed.any() else ""


def _exponents(number: str) -> Markup:
    return Markup(re.sub(r"e\+?(-?)0?(\d+)", r"×10<sup>\1\2</sup>", str(escape(number))).replace("-", "−"))


def report_page(campaign: Campaign) -> str:
    environment = Environment(
        loader=PackageLoader("labreduce.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["exponents"] = _exponents
    helpers = (counted, definition_of, point_name, shown)
    environment.globals |= {helper.__name__: helper for helper in helpers}
    environment.globals |= {"draw": _draw, "span": _span, "campaign": campaign, "ledger": campaign.ledger}
    headlines = membrane_headlines(campaign)
    tabled = [row.id for rows in headlines.values() for row in rows if row.id in campaign.ledger.measurands]
    leading = list(dict.fromkeys([*tabled, *campaign.leading]))
    kept = set(list(dict.fromkeys([*campaign.chief, *leading]))[:_MOST_BUDGETS])
    sheets = [Sheet(campaign, result_id) for result_id in leading if result_id in kept]
    environment.globals["anchors"] = {
        each.id: f"budget-{place + 1}" for place, each in enumerate(sheets) if each.groups
    }
    with styled():
        return environment.get_template("report.html").render(
            headlines=headlines,
            sheets=sheets,
            more_budgets=len(leading) - len(sheets),
            correlations=correlation_rows(campaign),
            most_correlated=MOST_CORRELATED,
            version=__version__,
            written=datetime.now().strftime("%Y-%m-%d %H:%M"),
        )
