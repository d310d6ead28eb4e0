"""A campaign's short summary as lines and tables, which one process can make and another print."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from ...campaign import Campaign
from ...errors import counted
from ...findings import Finding, point_name
from ...ledger import Ledger
from ...physics.exchanger import POTENTIALS
from ...validator.verdicts import MODELS
from ..headlines import membrane_headlines
from ..rounding import in_words

_IN_SUMMARY = ("D_wm", "D_va", "R_m", "R_paper", "WVT", "w_max", "w_m", "C", "K", "gamma")
_MOST_ROWS = 20


class Line(NamedTuple):
    text: str
    style: str | None = None


class Grid(NamedTuple):
    headers: list[str]
    rows: list[list[str]]


Part: TypeAlias = Line | Grid | Finding


def summary_of(campaign: Campaign) -> Iterator[Part]:
    results = campaign.ledger.results

    def cell(result_id: str) -> str:
        return in_words(result_id, results[result_id])

    yield from (Line(""), Line(campaign.protocol.name, "bold"))
    yield Line("After ± stands the standard uncertainty.")
    headlines = membrane_headlines(campaign).items()
    rows = [
        [name, h.method, h.name, cell(h.id)]
        for name, own in headlines
        for h in own
        if h.name in _IN_SUMMARY and ".reference." not in h.id
    ]
    yield from _table(["Membrane", "Method", "Quantity", "Result"], rows)
    for each in (each for each in campaign.ledger.findings if each.code == "regression-bias"):
        yield Line(f"{each.where.removeprefix('membranes.').removesuffix('.flec_joint')}: {each.message}")
    for name, methods in campaign.methods.items():
        for pair in (each for each in methods.pairs if each.outcome != "not-compared"):
            yield Line(f"{name}: {pair.message}")
    blanks = [[point_name(p), cell(f"{p}.flow"), cell(f"{p}.k")] for p in campaign.flec.blank_points]
    yield from _table(["FLEC blank", "Flow", "k"], blanks, _MOST_ROWS)
    marked = {p: point_name(p) + " (fails a balance)" * (p in campaign.rig.unbalanced) for p in campaign.rig.points}
    points = [[label, *(cell(f"{p}.{name}") for name in POTENTIALS)] for p, label in marked.items()]
    yield from _table(["Rig point", "Sensible", "Latent", "Total"], points, _MOST_ROWS)
    leaking = (p for p in campaign.rig.points if f"{p}.EATR" in results)
    nets = [[point_name(p), *(cell(f"{p}.net.{name}") for name in POTENTIALS)] for p in leaking]
    yield from _table(["Net of the leak", "Sensible", "Latent", "Total"], nets, _MOST_ROWS)
    for core in campaign.rig.cores:
        for model, title in MODELS.items():
            if outcomes := [f"{v.quantity} {v.outcome.replace('-', ' ')}" for v in core.verdicts if v.model == model]:
                yield Line(f"Core {core.name} against the {title}: {', '.join(outcomes)}")
    yield from outcome_of(campaign.ledger)


def outcome_of(ledger: Ledger) -> Iterator[Part]:
    """The errors and warnings, and a count of the rest."""
    yield from (serious := [finding for finding in ledger.findings if finding.level != "info"])
    if differing := sum(result.by_monte_carlo for result in ledger.results.values()):
        yield Line(f"For {counted(differing, 'result')} the 95 % interval is Monte Carlo's, and not ± 2u.")
    if notes := len(ledger.findings) - len(serious):
        yield Line(f"{counted(notes, 'note')} more among the findings.")


def _table(headers: list[str], rows: list[list[str]], most: int | None = None) -> Iterator[Part]:
    if rows:
        yield Grid(headers, rows[:most])
    if most and len(rows) > most:
        yield Line(f"... and {len(rows) - most} more.")
