"""A card in words and rounded numbers, alike for its page and its PDF. Plain `str` is text; `Markup` is ours."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from markupsafe import Markup, escape

from ...errors import counted, printable
from ...physics.isotherms import TITLES
from ...protocol.card import Card
from ...protocol.card_parts import Method, Value
from ...quantities import Definition, definition_of
from ...trade_units import in_every_unit, preferred
from ..conditions import conditions_in_words, is_extrapolated, measured_ranges, state_in_words
from ..rounding import Shown, exponents, shown
from .remarks import provenance_in_words, sources_in_words, warnings_in_words

_SYMBOL = re.compile(r"\b(D|R|w|s)_(wm|va|paper|max|m|d)\b")
_LONGEST_IN_A_COLUMN = 50
_CUP_ROWS = {
    "WVT": "WVT",
    "permeance_with_air": "Permeance, with air",
    "tested_permeance": "Permeance",
    "permeability": "Permeability",
    "tested_resistance": "Resistance R_paper",
    "s_d": "s_d",
    "mu": "μ",
    "air_share": "Share of air",
}
_SOURCES = {"D_wm": "D_wm", "resistance": "Resistance", "tested_resistance": "Resistance"}


@dataclass(frozen=True)
class Figure:
    """A value with its 95 % interval."""

    label: str
    value: str
    interval: str
    unit: str


@dataclass(frozen=True)
class Row:
    method: str
    figures: list[Figure]
    conditions: str


@dataclass(frozen=True)
class CupPart:
    title: str
    figures: list[Figure]
    remark: str


@dataclass(frozen=True)
class CardText:
    lab: str
    campaign: str
    name: str
    identity: list[tuple[str, str]]
    notes: list[str]
    headline: list[Figure]
    basis: str
    headings: list[str]
    rows: list[Row]
    footnote: str
    agreement: list[tuple[str, str]]  # with the outcome
    cups: list[CupPart]
    caption: str
    sources: list[tuple[str, str]]
    warnings: list[str]
    provenance: str


def _ours(text: str) -> Markup:
    return Markup(_SYMBOL.sub(r"\1<sub>\2</sub>", str(escape(text))))


def _as_value(card: Card, name: str) -> Value:
    own = card.properties[name]
    return Value(id=name, value=own.value, unit=own.unit, u=own.u, dof=own.dof, interval95=(0, 0), status="ok")


def _stated(card: Card, name: str, definition: Definition) -> Markup:
    """With its standard uncertainty."""
    text = shown(name, _as_value(card, name), definition)
    value = text.value if card.properties[name].u else f"{definition.in_shown_unit(card.properties[name].value):.4g}"
    return exponents(value) + f" {text.unit}".rstrip()


def _figure(label: str, value: Value | None, card: Card, mark: str = "") -> Figure:
    text = shown(value.id, value, preferred(value.id, card.units)) if value else Shown("–", "", "")
    number = exponents(text.bare or text.value) + mark * bool(value and value.status != "unresolved")
    return Figure(_ours(label), number, exponents(text.interval), text.unit if value and any(value.interval95) else "")


def _figures(method: Method, card: Card) -> list[Figure]:
    results, at_reference = method.results, "resistance" in method.results
    mark = " †" * is_extrapolated(method, card.reference) if at_reference else " ‡"
    prefix = "" if at_reference else "tested_"
    return [
        _figure("Diffusivity D_wm", results.get("D_wm"), card),
        _figure("Resistance", results.get(f"{prefix}resistance"), card, mark),
        _figure("Permeance", results.get(f"{prefix}permeance"), card, mark),
    ]


def _row(method: Method, card: Card) -> Row:
    conditions = "Typed or taken from another card; not measured in this campaign" * (method.name == "stated")
    if tested := method.conditions:
        conditions = (
            f"{conditions_in_words(tested, card.units)}; {printable(tested.how)}; {counted(tested.points, 'point')}"
        )
    return Row(method.label, _figures(method, card), conditions)


def _is_a_note(key: str, text: str) -> bool:
    """And so has a line of its own."""
    return key == "note" or len(text) > _LONGEST_IN_A_COLUMN


def _identity(card: Card) -> Iterator[tuple[str, str]]:
    yield from ((key.capitalize(), printable(text)) for key, text in card.identity.items() if not _is_a_note(key, text))
    if "thickness" in card.properties:
        yield "Thickness", _stated(card, "thickness", preferred("thickness", card.units))
    if "density" in card.properties:
        yield "Density", _stated(card, "density", Definition("", "", "kg/m³"))
    if card.provenance and card.provenance.dates:
        yield "Tested", " to ".join(dict.fromkeys(map(str, card.provenance.dates)))


def _footnote(card: Card, rows: list[Row]) -> Markup:
    marks = " ".join(figure.value for row in rows for figure in row.figures)
    parts = [
        "Under each value stands its 95 % interval. Temperatures and humidities are those at the membrane's faces."
    ]
    if any("resistance" in method.results for method in card.methods):
        parts += [
            f"Resistance and permeance are the membrane's own, brought to {state_in_words(card.reference, card.units)} "
            "by its isotherm, with D_wm taken as constant."
        ]
    parts += ["D_wm needs a thickness and an isotherm."] * (not card.isotherm or "thickness" not in card.properties)
    parts += ["† That state lies outside what this test covered."] * ("†" in marks)
    parts += ["‡ As tested; it holds for those conditions alone."] * ("‡" in marks)
    return _ours(" ".join(parts))


def _cup(method: Method, card: Card) -> CupPart:
    results, several = method.results, sum(each.name == "cup" for each in card.methods) > 1
    figures = [_figure(label, results[key], card) for key, label in _CUP_ROWS.items() if key in results]
    parts: list[str] = []
    if count := results.get("specimens"):
        scatter = results.get("scatter")
        spread = f", with a standard deviation of {100 * (scatter.value or 0):.1f} %" if scatter else ""
        parts.append(
            f"{counted(int(count.value or 0), 'specimen')}{spread or '; no scatter between specimens is known'}."
        )
    others = [
        exponents(text.bare or text.value) + f" {text.unit}"
        for key in ("tested_permeance", "permeability")
        if (value := results.get(key)) and value.status != "unresolved"
        for unit in in_every_unit(value.id)
        if unit != preferred(value.id, card.units) and not unit.shown_unit.startswith("kg")
        for text in [shown(value.id, value, unit)]
    ]
    parts += [Markup("In other units: {}.").format(Markup("; ").join(others))] * bool(others)
    title = f"{method.label}: {method.conditions.how.split(',')[0]}" if several and method.conditions else "Cup test"
    return CupPart(f"{title}, as tested", figures, Markup(" ").join(parts))


def _caption(card: Card) -> Markup:
    parts = []
    if card.isotherm:
        names = () if card.isotherm == "interpolated" else card.constants
        constants = [
            _ours(f"{name} = ".replace("gamma", "γ")) + _stated(card, name, definition_of(name)) for name in names
        ]
        origin = card.properties[card.constants[0]].origin
        origin = (
            origin
            if origin.startswith("the ")
            else f"the {TITLES[card.isotherm]}, {origin.replace('its', 'an earlier')}"
        )
        parts.append(Markup("Isotherm: {}{}{}.").format(origin, "; " * bool(constants), Markup(", ").join(constants)))
    if card.resistance_curve and len(card.resistance_curve.RH) > 2:
        drawn = (
            "The curve is solid where it was measured, and dashed beyond."
            if measured_ranges(card)
            else "None of it was measured here."
        )
        parts.append(escape(f"Resistance: for a small difference about each humidity. {drawn}"))
    return Markup(" ").join([*parts, "Bands and bars are 95 % intervals." * bool(parts)])


def card_text(card: Card) -> CardText:
    rows = [_row(method, card) for method in card.methods]
    basis = "No test of this campaign gives this membrane a resistance."
    headline = [figure for figure in rows[0].figures if figure.unit] if rows else []
    if headline:
        first = card.methods[0]
        state = f"at {state_in_words(card.reference, card.units)}" if "resistance" in first.results else "as tested"
        basis = (
            "As stated"
            if first.name == "stated"
            else f"By the {first.label.replace('Cup', 'cup').replace('Rig', 'rig')} test"
        )
        basis += f", {state}." if first.name != "stated" or "resistance" in first.results else "."
    if card.findings and headline:
        basis = Markup("{} <b>Read the warnings below before you use these figures.</b>").format(basis)
    return CardText(
        lab=printable(card.lab),
        campaign=printable(card.campaign),
        name=printable(card.membrane),
        identity=list(_identity(card)),
        notes=[
            printable(f"{key.capitalize()}: {text}") for key, text in card.identity.items() if _is_a_note(key, text)
        ],
        headline=headline,
        basis=basis,
        headings=[
            _ours(f"{label}, {preferred(name, card.units).shown_unit}")
            for label, name in (("D_wm", "D_wm"), ("Resistance", "R_m"), ("Permeance", "membrane_permeance"))
        ],
        rows=rows,
        footnote=_footnote(card, rows),
        agreement=[(each.outcome, _ours(each.message)) for each in card.agreement],
        cups=[_cup(method, card) for method in card.methods if method.name == "cup" and "WVT" in method.results],
        caption=_caption(card),
        sources=[(_ours(_SOURCES[key]), sources_in_words(own)) for key, own in card.sources.items() if own],
        warnings=list(warnings_in_words(card)),
        provenance=provenance_in_words(card),
    )
