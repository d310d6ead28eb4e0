"""A membrane's isotherm: each form fitted to each branch, and the one that its models use."""

import math
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from ..errors import listed
from ..findings import Level
from ..ledger import Ledger
from ..physics.isotherms import CONSTANTS, TITLES
from ..protocol.runs import SorptionRun
from ..steady.points import Point
from ..uncertainty.estimate import exact
from ..uncertainty.first_order import nominal, propagate, propagate_one, value_of
from ..uncertainty.model import Array, Draw, Source
from .curves import Curve, curve
from .fit_checks import FitNames, check_fit
from .inputs import Inputs, constant
from .isotherm_fits import FITTED_FORMS, Branch, Fitted, fit_form, interpolation
from .membranes import ON_CARD, IsothermModel, Properties
from .sorption_points import SorptionPoint, sorption_points

POOR_FIT = 0.05  # scatter about the curve, as a share of the largest uptake
_FEWEST_HUMIDITIES = 3
_SHORT_RANGE = 0.8
_CLEARLY_BETTER = 10.0  # in AICc
_WORTH_TELLING = 0.01  # of the largest uptake
_WIDE_LOOP = 0.1  # of the largest uptake
_ONE_TEMPERATURE = 3.0  # K
_SCATTER_ALONE = "The uncertainty is the scatter about the fit alone."
_ROOM = constant("temperature of a sorption test that gives none", 296.15, 5.0, "T")


@dataclass(frozen=True)
class IsothermView:
    membrane: str
    points: list[SorptionPoint]
    prefix: str = ""  # of the ids of the branch that is used
    form: str = ""  # that is used
    fitted: Curve | None = None
    others: dict[str, tuple[Array, Array]] = field(default_factory=dict)  # the other forms, over the measured range
    temperature: float | None = None

    @property
    def constants(self) -> list[str]:
        """The ids of those of the form that is used."""
        form = self.form or "one-constant"
        prefix = form_id(self.prefix or f"membranes.{self.membrane}.sorption", form)
        return [f"{prefix}.{name}" for name in CONSTANTS.get(form, ())]


def form_id(prefix: str, form: str) -> str:
    """The one-constant curve has the plain ids."""
    return prefix if form == "one-constant" else f"{prefix}.{form.replace('-', '_')}"


def reduce_sorption(steady: list[Point], membrane: Properties, inputs: Inputs, ledger: Ledger) -> IsothermView:
    """Gives `membrane` the measured isotherm, unless it has a typed one."""
    run = steady[0].log.run
    assert isinstance(run, SorptionRun)
    points = [p for _, own in groupby(steady, lambda p: p.log.run.id) for p in sorption_points([*own], inputs, ledger)]
    if not points:
        return IsothermView(membrane.name, points)
    used, other = _branches(points, run.use, membrane, ledger)
    if fault := _fault_in_table(used):
        level: Level = "warning" if run.is_record and used.distinct < _FEWEST_HUMIDITIES else "error"
        for run_id in dict.fromkeys(point.run for point in points):
            ledger.find(level, "no-isotherm", run_id, fault)
        for name in CONSTANTS["one-constant"]:
            ledger.withhold(f"{used.name}.{name}", fault)
        return IsothermView(membrane.name, points)
    fits = _fit_all(used, run.model, ledger)
    form = _best(fits) if run.model == "best" else run.model
    if other and not _fault_in_table(other):
        _fit_all(other, "", ledger)
        sorption, desorption = (used, other) if run.use == "sorption" else (other, used)
        _record_hysteresis(sorption, desorption, run.use, ledger)
    isotherm = interpolation(used, used.name) if form == "interpolated" else fits[form].isotherm
    _judge(form, fits, used, isotherm is not None, ledger)
    temperature, humidity = value_of(used.temperature), used.values[0]
    x = np.linspace(0, humidity.max(), 60)
    others = {
        name: (x, nominal(each.isotherm).uptake(x, temperature))
        for name, each in fits.items()
        if each.isotherm and name != form
    }
    stated = None if used.temperature is _ROOM else temperature
    if not isotherm:
        return IsothermView(membrane.name, points, used.name, others=others, temperature=stated)
    if membrane.isotherm and membrane.isotherm_origin != ON_CARD:
        ledger.find("info", "typed-wins", used.name, "The models use the typed isotherm, not this fitted one.")
    else:
        way = "through" if form == "interpolated" else "fitted to"
        membrane.isotherm = isotherm
        membrane.isotherm_origin = f"the {TITLES[form]} {way} the {_branch_words(used)} points"
    band = curve(lambda d, rh: d(isotherm).uptake(rh[:, None], d(used.temperature)).T, 0, _end(humidity), 100)
    return IsothermView(membrane.name, points, used.name, form, band, others, stated)


def _end(humidity: Array) -> float:
    return min(float(humidity.max()) + 0.1, 1.0)


def _branch_words(branch: Branch) -> str:
    return listed(list(dict.fromkeys(point.branch for point in branch.points)))


def _branches(
    points: list[SorptionPoint], use: str, membrane: Properties, ledger: Ledger
) -> tuple[Branch, Branch | None]:
    """That which is used, and the other."""

    def branch(name: str, own: list[SorptionPoint]) -> Branch:
        return Branch(f"{membrane.id}.{name}", own, _temperature(own, f"{membrane.id}.{name}", ledger))

    own = {name: [p for p in points if p.branch == name] for name in ("sorption", "desorption")}
    present = {name: branch(name, each) for name, each in own.items() if each}
    if use == "both" or len(present) == 1:
        if use not in ("both", *present):
            message = f"There are no {use} points, so the isotherm is that of {points[0].branch}."
            ledger.find("info", "branches", f"{membrane.id}.sorption", message)
        return branch("sorption", points), None
    used, other = present.pop(use), present.popitem()[1]
    if used.distinct < _FEWEST_HUMIDITIES <= other.distinct:
        message = f"There are too few {use} points, so the isotherm is that of {other.points[0].branch}."
        ledger.find("warning", "branches", f"{membrane.id}.sorption", message)
        return branch("sorption", other.points), None
    return used, other


def _temperature(points: list[SorptionPoint], where: str, ledger: Ledger) -> Source:
    if not (known := [point.temperature for point in points if point.temperature]):
        return _ROOM
    if (spread := float(np.ptp([value_of(each) for each in known]))) > _ONE_TEMPERATURE:
        message = f"These points are {spread:.0f} K apart, and are taken as one isotherm at their mean temperature."
        ledger.find("warning", "mixed-conditions", where, message)

    def mean(draw: Draw) -> Array:
        return draw.stack(known).mean(axis=1)

    return mean


def _fault_in_table(branch: Branch) -> str | None:
    humidity, uptake = branch.values
    if branch.distinct < _FEWEST_HUMIDITIES:
        return (
            f"An isotherm needs uptakes at {_FEWEST_HUMIDITIES} humidities or more above zero, and "
            f"{_branch_words(branch)} has {branch.distinct}. Add steps or rows."
        )
    if humidity.max() < 0.02:
        return 'Every humidity is below 2 %RH. If the column holds fractions, give it unit = "1".'
    if humidity.max() > 1.03:
        return f"The table reaches {100 * humidity.max():.0f} %RH, beyond saturation. Check its humidity column."
    if uptake.max() <= 0 or np.cov(humidity, uptake)[0, 1] <= 0:
        return "The uptake does not rise with the humidity. Check that the column is the gain over the dry mass."
    return None


def _best(fits: dict[str, Fitted]) -> str:
    """Where no curve follows the points, it is they themselves."""
    sound = [name for name, each in fits.items() if each.isotherm and each.misfit <= POOR_FIT]
    return min(sound, key=lambda name: fits[name].criterion, default="interpolated")


def _fit_all(branch: Branch, wanted: str, ledger: Ledger) -> dict[str, Fitted]:
    fits = {form: fit_form(form, branch, form_id(branch.name, form)) for form in FITTED_FORMS}
    least = min((each.criterion for each in fits.values() if each.isotherm), default=math.nan)
    note = "" if any(point.calibrated for point in branch.points) else _SCATTER_ALONE
    for form, each in fits.items():
        prefix = form_id(branch.name, form)
        if each.isotherm:
            _record_constants(each.isotherm, form, prefix, note, ledger)
            ledger.record(f"{prefix}.misfit", exact(each.misfit))
            ledger.record(f"{prefix}.AICc", exact(each.criterion - least))
        else:
            for name in CONSTANTS[form]:
                ledger.withhold(f"{prefix}.{name}", each.fault)
        if form != (_best(fits) if wanted == "best" else wanted):
            ledger.aside |= {f"{prefix}.{name}" for name in CONSTANTS[form]}
    return fits


def _record_constants(isotherm: IsothermModel, form: str, prefix: str, note: str, ledger: Ledger) -> None:
    constants = propagate(lambda draw: draw(isotherm).constants)
    for name, estimate in constants.items():
        # The data hold a rising curve by its inverses, and may set no upper limit.
        if form == "one-constant" and constants["C"].value > 1:
            ledger.record_reciprocal(f"{prefix}.{name}", estimate.reciprocal(), note)
        else:
            ledger.record_positive(f"{prefix}.{name}", estimate, note)


def _judge(form: str, fits: dict[str, Fitted], branch: Branch, usable: bool, ledger: Ledger) -> None:
    where, best, (humidity, uptake) = branch.name, _best(fits), branch.values
    misses = listed(
        [f"the {TITLES[name]} by {100 * f.misfit:.1f} %" for name, f in fits.items() if f.isotherm] or ["them"]
    )
    remedy = f'Write model = "{best}" under [sorption].' if best != form else "Look for a mistyped row."
    if best == "interpolated":
        message = (
            f"The fit of every curve is poor, as at a step in the isotherm or a mistyped row. Of the largest uptake, "
            f"the points miss {misses}. " + ("They are interpolated." if form == best else remedy)
        )
        ledger.find("info" if form == best else "warning", "poor-fit", where, message)
    elif form in fits and (own := fits[form]).misfit > POOR_FIT:
        message = f"The fit is poor. Of the largest uptake, the points miss {misses}. {remedy}"
        ledger.find("warning", "poor-fit", where, message)
    elif form in fits and own.fit:
        names = FitNames(where, "the isotherm", "the largest uptake", float(uptake.max()), remedy)
        check_fit(own.fit, POOR_FIT, names, [point.id for point in branch.points], ledger)
        if own.criterion - fits[best].criterion > _CLEARLY_BETTER and own.misfit > _WORTH_TELLING:
            message = (
                f"Another curve follows the points clearly better: of the largest uptake, they miss {misses}. "
                f"D_wm rests on the curve's slope, and u does not hold the error of a wrong form. {remedy}"
            )
            ledger.find("warning", "better-fit", where, message)
    if not usable:
        why = fits[form].fault if form in fits else "Fewer than three of the points rise one above another."
        ledger.find("error", "no-isotherm", where, f"The {TITLES[form]} gives no isotherm. {why} {remedy}")
    if form == "dubinin-radushkevich" and branch.temperature is _ROOM:
        message = 'This curve needs the temperature, which is taken as 23 ± 5 degC. Add T = { value = "25 degC" }.'
        ledger.find("warning", "no-temperature", where, message)
    if humidity.max() < _SHORT_RANGE:
        message = (
            f"The points end at {100 * humidity.max():.0f} %RH, so w_max and the wetter part of the curve are "
            "extrapolated. Measure up to 90 %RH."
        )
        ledger.find("warning", "extrapolated", where, message)


def _record_hysteresis(sorption: Branch, desorption: Branch, use: str, ledger: Ledger) -> None:
    rising, (humidity, uptake) = interpolation(sorption, sorption.name), desorption.values
    if not rising or not (within := np.flatnonzero(humidity <= 1.02 * sorption.values[0].max())).size:
        return
    gaps = uptake[within] - nominal(rising).uptake(humidity[within], None)
    widest = desorption.points[within[np.abs(gaps).argmax()]]
    gap = propagate_one(lambda draw: draw(widest.uptake) - draw(rising).uptake(draw(widest.humidity), None))
    ledger.record(f"{sorption.name}.hysteresis", gap)
    if gap.differs_from_zero and (share := abs(gap.value) / sorption.values[1].max()) > _WIDE_LOOP:
        message = (
            f"Desorption lies up to {100 * share:.0f} % of the largest uptake from sorption. The models use {use} "
            'alone, and u does not hold the difference. Try use = "desorption" or "sorption" to see what it changes.'
        )
        ledger.find("warning", "hysteresis", (sorption if use == "sorption" else desorption).name, message)
