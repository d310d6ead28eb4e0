"""The report: one page with its figures inside, so that it opens offline and can be mailed."""

from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure

from ..campaign import Campaign
from ..findings import point_name
from ..ingest.log import Log
from ..validator.flow_curves import MOST_SEASONS
from . import flec_figures, log_figures, map_figures, mass_figures, rig_figures
from .budgets import Sheet
from .correlations import MOST_CORRELATED, correlation_rows
from .drawing import as_data_url, as_svg, styled
from .headlines import membrane_headlines
from .templating import environment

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
    "flow": rig_figures.effectiveness_against_flow,
    "maps": map_figures.core_maps,
    "effectiveness": rig_figures.effectiveness_by_point,
}


def _draw(name: str, *arguments: Any) -> str | None:
    figure = _FIGURES[name](*arguments)
    return as_data_url(as_svg(figure)) if figure else None


def _span(log: Log, first: int, last: int) -> str:
    scale, unit = log_figures.time_axis(log)
    start, end = log.elapsed[[first, last]] / scale
    return f"{start:.1f} to {end:.1f} {unit}" if log.elapsed.any() else ""


def report_page(campaign: Campaign) -> str:
    pages, rig = environment(campaign.ledger, point_name), campaign.rig
    pages.globals |= {
        "draw": _draw,
        "span": _span,
        "campaign": campaign,
        "flagged": rig.failed_balances | rig.unbalanced,
    }
    headlines = membrane_headlines(campaign)
    tabled = [row.id for rows in headlines.values() for row in rows if row.id in campaign.ledger.measurands]
    leading = list(dict.fromkeys([*tabled, *campaign.leading]))
    kept = set(list(dict.fromkeys([*campaign.chief, *leading]))[:_MOST_BUDGETS])
    sheets = [Sheet(campaign, result_id) for result_id in leading if result_id in kept]
    pages.globals["anchors"] = {each.id: f"budget-{place + 1}" for place, each in enumerate(sheets) if each.groups}
    with styled():
        return pages.get_template("report.html").render(
            headlines=headlines,
            sheets=sheets,
            more_budgets=len(leading) - len(sheets),
            correlations=correlation_rows(campaign),
            most_correlated=MOST_CORRELATED,
            most_seasons=MOST_SEASONS,
        )
