"""Progress and the short summary on the terminal."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..campaign import Campaign, Progress
from ..errors import counted
from ..findings import Finding, point_name
from ..ledger import Ledger
from ..physics.exchanger import POTENTIALS
from ..validator.verdicts import MODELS
from .headlines import membrane_headlines
from .rounding import in_words

_IN_SUMMARY = ("D_wm", "D_va", "R_m", "R_paper", "WVT", "w_max", "C")
_MOST_ROWS = 20
_COLOURS = {"error": "red", "warning": "yellow"}


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


class Terminal:
    def __init__(self) -> None:
        # No markup: brackets in a user's names are text.
        self._out = Console(markup=False, emoji=False, highlight=False)
        self._err = Console(markup=False, emoji=False, highlight=False, stderr=True)
        self._last_step = ""

    def say(self, text: str, style: str | None = None) -> None:
        self._out.print(_printable(text), style=style, soft_wrap=True)

    def heading(self, text: str) -> None:
        self.say("")
        self.say(text, "bold")

    def findings(self, findings: Sequence[Finding]) -> None:
        for finding in findings:
            self.say(f"{finding.level}: {finding.where}: {finding.message}", _COLOURS.get(finding.level))
        if not findings:
            self.say("No warning.")

    def columns(self, headers: list[str], rows: list[list[str]]) -> None:
        """A table whose lines are never folded. A row of one cell is a heading."""
        full = [row for row in (headers, *rows) if len(row) > 1]
        widths = [max(cell_len(row[place]) for row in full) for place in range(len(headers))]
        for row in (headers, *rows) if rows else ():
            cells = (cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=False))
            self.say(f"  {'  '.join(cells)}".rstrip(), "underline" if row is headers else None)

    @contextmanager
    def progress(self) -> Iterator[Progress]:
        if not self._err.is_terminal:
            yield self._log_step
            return
        with self._err.status("Starting", spinner="line") as status:
            yield lambda step: status.update(Text(step))

    def _log_step(self, step: str) -> None:
        """In a file, a step that counts up to 100 % is one line."""
        if (name := re.sub(r" \(\d+%\)$", "", step)) != self._last_step:
            self._err.print(name, soft_wrap=True)
        self._last_step = name

    def summary(self, campaign: Campaign, written: list[Path]) -> None:
        results = campaign.ledger.results

        def cell(result_id: str) -> str:
            return in_words(result_id, results[result_id])

        self.heading(campaign.protocol.name)
        self.say("After ± stands the standard uncertainty.")
        headlines = membrane_headlines(campaign).items()
        rows = [[name, h.method, h.name, cell(h.id)] for name, own in headlines for h in own if h.name in _IN_SUMMARY]
        self._table(["Membrane", "Method", "Quantity", "Result"], rows)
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
        for path in written:
            self.say(f"Wrote {path}")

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
            table.add_row(*map(_printable, row))
        self._out.print(table)
        if most and len(rows) > most:
            self.say(f"... and {len(rows) - most} more.")
