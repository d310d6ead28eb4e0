"""A campaign's short summary on the terminal."""

from rich import box
from rich.table import Table

from ..campaign import Campaign
from ..errors import counted
from ..findings import point_name
from ..ledger import Ledger
from ..physics.exchanger import POTENTIALS
from ..validator.verdicts import MODELS
from .headlines import membrane_headlines
from .rounding import in_words
from .screen import Screen

_IN_SUMMARY = ("D_wm", "D_va", "R_m", "R_paper", "WVT", "w_max", "w_m", "C", "K", "gamma")
_MOST_ROWS = 20


class Terminal(Screen):
    def summary(self, campaign: Campaign) -> None:
        results = campaign.ledger.results

        def cell(result_id: str) -> str:
            return in_words(result_id, results[result_id])

        self.heading(campaign.protocol.name)
        self.say("After ± stands the standard uncertainty.")
        headlines = membrane_headlines(campaign).items()
        rows = [
            [name, h.method, h.name, cell(h.id)]
            for name, own in headlines
            for h in own
            if h.name in _IN_SUMMARY and ".reference." not in h.id
        ]
        self._table(["Membrane", "Method", "Quantity", "Result"], rows)
        for name, methods in campaign.methods.items():
            for pair in (each for each in methods.pairs if each.outcome != "not-compared"):
                self.say(f"{name}: {pair.message}")
        blanks = [[point_name(p), cell(f"{p}.flow"), cell(f"{p}.k")] for p in campaign.flec.blank_points]
        self._table(["FLEC blank", "Flow", "k"], blanks, _MOST_ROWS)
        marked = {p: point_name(p) + " (fails a balance)" * (p in campaign.rig.unbalanced) for p in campaign.rig.points}
        points = [[label, *(cell(f"{p}.{name}") for name in POTENTIALS)] for p, label in marked.items()]
        self._table(["Rig point", "Sensible", "Latent", "Total"], points, _MOST_ROWS)
        leaking = (p for p in campaign.rig.points if f"{p}.EATR" in results)
        nets = [[point_name(p), *(cell(f"{p}.net.{name}") for name in POTENTIALS)] for p in leaking]
        self._table(["Net of the leak", "Sensible", "Latent", "Total"], nets, _MOST_ROWS)
        for core in campaign.rig.cores:
            for model, title in MODELS.items():
                if outcomes := [
                    f"{v.quantity} {v.outcome.replace('-', ' ')}" for v in core.verdicts if v.model == model
                ]:
                    self.say(f"Core {core.name} against the {title}: {', '.join(outcomes)}")
        self.outcome(campaign.ledger)

    def outcome(self, ledger: Ledger) -> None:
        """The errors and warnings, and a count of the rest."""
        if serious := [finding for finding in ledger.findings if finding.level != "info"]:
            self.findings(serious)
        if differing := sum(result.by_monte_carlo for result in ledger.results.values()):
            self.say(f"Monte Carlo sets the 95 % interval of {counted(differing, 'result')}, where first order is off.")
        if notes := len(ledger.findings) - len(serious):
            self.say(f"{counted(notes, 'note')} more among the findings.")

    def _table(self, headers: list[str], rows: list[list[str]], most: int | None = None) -> None:
        if not rows:
            return
        table = Table(box=box.SIMPLE_HEAD)
        for header in headers:
            table.add_column(header, overflow="fold")
        for row in rows[:most]:
            table.add_row(*map(self.as_shown, row))
        self._out.print(table)
        if most and len(rows) > most:
            self.say(f"... and {len(rows) - most} more.")
