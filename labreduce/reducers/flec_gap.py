"""The vapour diffusivity in a FLEC cell's air gap, by Križo's regression of R_T on the gap (Fig. 8)."""

from collections.abc import Callable
from dataclasses import dataclass

from ..ledger import Ledger
from ..physics.moist_air import still_air_diffusivity
from ..uncertainty.first_order import nominal, propagate_one
from ..uncertainty.fitting import fit_line
from ..uncertainty.model import Array, Draw, Source
from .curves import Curve, curve
from .flec_blank import SAME_FLOW, ConvectiveLaw
from .flec_points import FlecPoint, Series
from .inputs import STILL_AIR_U, Inputs

_SAME_GAP = 0.03
_MILLIMETRE = 1e-3
STILL_AIR_NOTE = "Still air's diffusivity, not measured."

Setting = Callable[[FlecPoint], float]


@dataclass(frozen=True)
class GapLine:
    points: list[str]
    line: Curve
    residuals: Array


def _grouped(points: list[FlecPoint], setting: Setting, tolerance: float) -> list[list[FlecPoint]]:
    groups: list[list[FlecPoint]] = []
    for point in sorted(points, key=setting):
        if groups and setting(point) <= setting(groups[-1][0]) * (1 + 2 * tolerance):
            groups[-1].append(point)
        else:
            groups.append([point])
    return groups


def by_flow(points: list[FlecPoint]) -> list[list[FlecPoint]]:
    return _grouped(points, lambda point: point.nominal_flow, SAME_FLOW)


def by_gap(points: list[FlecPoint]) -> list[list[FlecPoint]]:
    return _grouped(points, lambda point: point.nominal_gap, _SAME_GAP)


def gap_series(points: list[FlecPoint]) -> list[FlecPoint]:
    """The points at the flow with the most gaps; among equals, the middle flow."""
    groups = by_flow(points)
    most = max(len(by_gap(group)) for group in groups)
    best = [group for group in groups if len(by_gap(group)) == most]
    return best[len(best) // 2]


def flow_series(points: list[FlecPoint]) -> list[FlecPoint]:
    """The points at the gap with the most flows; among equals, the smallest gap."""
    return max(by_gap(points), key=lambda group: len(by_flow(group)))


def still_air(points: list[FlecPoint], inputs: Inputs) -> Source:
    """A model of 1/D_va."""
    series = Series(points)

    def inverse(draw: Draw) -> Array:
        water = draw(series.cell).water
        return 1 / (draw(inputs.still_air) * still_air_diffusivity(water.temperature, water.pressure).mean(axis=0))

    return inverse


def regress_on_gap(
    prefix: str, points: list[FlecPoint], law: ConvectiveLaw | None, inputs: Inputs, ledger: Ledger
) -> tuple[Source | None, GapLine | None]:
    """Records D_va. Gives a model of 1/D_va, None where the slope is not resolved, and the line."""
    series = Series(gap_series(points))
    gaps = by_gap(series.points)
    if len(gaps) == 1:
        inverse = still_air(points, inputs)
        ledger.record_reciprocal(f"{prefix}.D_va", propagate_one(inverse), STILL_AIR_NOTE)
        message = (
            "No flow was measured at more than one gap, so D_va is that of still air (Schirmer's formula, "
            f"with a standard uncertainty of {100 * STILL_AIR_U:g} %). Measure three gaps or more to find it."
        )
        ledger.find("warning", "still-air", prefix, message)
        return inverse, None

    def resistances(draw: Draw) -> tuple[Array, Array]:
        cell = draw(series.cell)
        total = 1 / cell.conductance
        if law:  # the flows of a series are never quite equal
            total = total + law.resistance(draw, cell.volume_flow.mean(axis=0)) - law.resistance(draw, cell.volume_flow)
        return draw(series.gap).T / _MILLIMETRE, total.T

    line = fit_line(f"{prefix}: R_T against gap", resistances, "m^2*s/kg")

    def measured(draw: Draw) -> Array:
        return draw(line)[:, 1] / _MILLIMETRE * draw(series.cell).air_density.mean(axis=0)

    status = ledger.record_reciprocal(f"{prefix}.D_va", propagate_one(measured))
    if status != "ok":
        message = "R_T does not rise with the gap by more than its uncertainty. Check each run's gap and file."
        ledger.find("warning", "bound", prefix, message)
    elif len(series.points) == 2:
        message = "A line through two gaps cannot show its own scatter. Measure a third gap."
        ledger.find("warning", "few-gaps", prefix, message)
    band = curve(
        lambda draw, gap: draw(line)[:, :1] + draw(line)[:, 1:] * gap / _MILLIMETRE,
        gaps[0][0].nominal_gap,
        gaps[-1][-1].nominal_gap,
    )
    view = GapLine([point.id for point in series.points], band, nominal(line.residuals)[0])
    return measured if status == "ok" else None, view
