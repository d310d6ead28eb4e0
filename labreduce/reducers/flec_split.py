"""Splits R_T into convection, air gap and membrane, and gives D_wm point by point (Križo, Eq. 1 to 9)."""

from dataclasses import dataclass

from ..ledger import Ledger
from ..physics.flec import gap_resistance, membrane_faces
from ..physics.isotherms import resistance_coefficient
from ..physics.moist_air import Air
from ..uncertainty.estimate import Estimate, mean_of
from ..uncertainty.first_order import propagate
from ..uncertainty.model import Array, Draw, Source
from .flec_blank import ConvectiveLaw
from .flec_gap import flow_series
from .flec_points import Series
from .membranes import Properties


@dataclass(frozen=True)
class Split:
    convective: Array
    gap: Array
    membrane: Array
    faces: tuple[Air, Air]


def split(draw: Draw, series: Series, law: ConvectiveLaw, inverse_air_diffusivity: Array) -> Split:
    cell = draw(series.cell)
    convective = law.resistance(draw, cell.volume_flow)
    gap = gap_resistance(draw(series.gap), cell.air_density, 1 / inverse_air_diffusivity)
    membrane = 1 / cell.conductance - convective - gap
    return Split(convective, gap, membrane, membrane_faces(cell.water, cell.flux, gap, membrane))


def reduce_by_steps(
    series: Series, law: ConvectiveLaw, inverse_air_diffusivity: Source, membrane: Properties, ledger: Ledger
) -> None:
    def model(draw: Draw) -> dict[str, Array]:
        parts = split(draw, series, law, draw(inverse_air_diffusivity))
        outputs = {"R_c": parts.convective, "R_g": parts.gap, "R_m": parts.membrane}
        outputs["RH_membrane"] = (parts.faces[0].relative_humidity + parts.faces[1].relative_humidity) / 2
        if membrane.isotherm and membrane.thickness:
            coefficient = resistance_coefficient(draw(membrane.isotherm), *parts.faces)
            outputs |= membrane.inverse_diffusivities(draw, parts.membrane / coefficient / draw(membrane.thickness))
        return {
            f"{p.id}.{name}": rows[place] for place, p in enumerate(series.points) for name, rows in outputs.items()
        }

    found = propagate(model)
    record = {
        "R_m": ledger.record_positive,
        "D_wm": ledger.record_reciprocal,
        "D_wm_m2s": ledger.record_reciprocal,
    }
    for result_id, estimate in found.items():
        record.get(result_id.rsplit(".", 1)[1], ledger.record)(result_id, estimate)

    prefix, averaged = f"{membrane.id}.flec", flow_series(series.points)
    status = ledger.record_positive(f"{prefix}.R_m", mean_of([found[f"{point.id}.R_m"] for point in averaged]))
    if status == "upper-bound":
        message = (
            "The membrane's resistance is within its uncertainty of zero, so it has only an upper bound and "
            "D_wm a lower one. Test a thicker sample or a stack of layers, or calibrate the humidity probes."
        )
        ledger.find("warning", "bound", prefix, message)
    elif status == "unresolved":
        message = "R_T is smaller than the blank and the gap alone. Check the gaps, the blank and the membrane's seal."
        ledger.find("warning", "impossible-state", prefix, message)
    for name in ("D_wm", "D_wm_m2s"):
        if f"{averaged[0].id}.{name}" in found:
            _record_mean(f"{prefix}.{name}", [found[f"{point.id}.{name}"] for point in averaged], ledger)


def _record_mean(result_id: str, inverses: list[Estimate], ledger: Ledger) -> None:
    """The paper's arithmetic mean of D_wm, which has no upper limit as soon as one point has none."""
    best = mean_of([each.reciprocal() for each in inverses]) if all(each.value > 0 for each in inverses) else None
    highest = mean_of(inverses).interval[1]
    if best and all(each.interval[0] > 0 for each in inverses):
        ledger.record_reciprocal(result_id, best.reciprocal())
    elif highest > 0:  # the harmonic mean's bound holds, since the arithmetic mean is never below it
        ledger.record_bound(result_id, best, 1 / highest)
    else:
        ledger.record_reciprocal(result_id, mean_of(inverses))
