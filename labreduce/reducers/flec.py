"""The FLEC reduction: points, the blank's law, then each membrane."""

from dataclasses import dataclass

from ..errors import counted
from ..ledger import Ledger
from ..steady.points import Point
from .curves import Curve
from .flec_blank import ConvectiveLaw, fit_convective_law
from .flec_gap import GapLine, regress_on_gap
from .flec_joint import fit_jointly
from .flec_points import FlecPoint, Series, reduce_point
from .flec_split import reduce_by_steps
from .inputs import Inputs
from .membranes import Properties


@dataclass(frozen=True)
class FlecMembraneView:
    name: str
    points: list[str]  # by gap, then flow
    gap_line: GapLine | None


@dataclass(frozen=True)
class FlecView:
    blank_points: list[str]
    law: Curve | None
    membranes: list[FlecMembraneView]


def reduce_flec(steady: list[Point], membranes: dict[str, Properties], inputs: Inputs, ledger: Ledger) -> FlecView:
    points = [FlecPoint(point, inputs) for point in steady]
    usable = [point for point in points if reduce_point(point, ledger)]
    blanks = [point for point in usable if not point.membrane]
    law = fit_convective_law(blanks, ledger) if blanks else None
    views = []
    for name, membrane in membranes.items():
        if own := [point for point in points if point.membrane == name]:
            line = _reduce_membrane([point for point in own if point in usable], law, membrane, inputs, ledger)
            own.sort(key=lambda point: (point.nominal_gap, point.nominal_flow))
            views.append(FlecMembraneView(name, [point.id for point in own], line))
    return FlecView([point.id for point in points if not point.membrane], law.band() if law else None, views)


def _reduce_membrane(
    points: list[FlecPoint], law: ConvectiveLaw | None, membrane: Properties, inputs: Inputs, ledger: Ledger
) -> GapLine | None:
    prefix = f"{membrane.id}.flec"
    line = None
    if points:
        inverse_air_diffusivity, line = regress_on_gap(prefix, points, law, inputs, ledger)
        series = Series(_with_known_convection(points, law, prefix, ledger))
        if law and series.points:
            if inverse_air_diffusivity:
                reduce_by_steps(series, law, inverse_air_diffusivity, membrane, ledger)
            if membrane.lacks_for_diffusivity:
                membrane.note_no_diffusivity(ledger)
            else:
                fit_jointly(series, law, membrane, inputs, ledger)
    if f"{prefix}.R_m" not in ledger.results:
        for name in ("R_m", "D_wm"):
            ledger.withhold(f"{prefix}.{name}", "It needs a usable point, a blank and D_va; see the findings.")
    return line


def _with_known_convection(
    points: list[FlecPoint], law: ConvectiveLaw | None, prefix: str, ledger: Ledger
) -> list[FlecPoint]:
    if law is None:
        message = "With no usable blank there is no k, and so no R_m or D_wm. Add a run with blank = true."
        ledger.find("warning", "no-blank", "flec", message)
        return []
    if outside := [point for point in points if not law.covers(point.nominal_flow)]:
        effect = "k is extrapolated for them" if law.fitted else "they have no k, R_m or D_wm"
        message = (
            f"The blank does not cover the flow of {counted(len(outside), 'point')} "
            f"({', '.join(point.id for point in outside)}), so {effect}. Measure the blank at those flows."
        )
        ledger.find("warning", "extrapolated" if law.fitted else "no-blank", prefix, message)
    return [point for point in points if law.fitted or point not in outside]
