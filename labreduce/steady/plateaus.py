"""Finds the set points in a log: the stretches where every signal holds still, one for each setting."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .selection import Rows
from .trace import Trace

FEWEST_CELLS = 5
DRIFT_PERIOD = 1800.0  # s; less than one tolerance in this time is steady, however long it goes on
LONGEST_GLITCH = 600.0  # s

Span = tuple[int, int]


@dataclass(frozen=True)
class Plateau:
    """The parts of one set point, in cells of the trace. Glitches lie between them."""

    parts: tuple[Span, ...]

    @property
    def start(self) -> int:
        return self.parts[0][0]

    @property
    def stop(self) -> int:
        return self.parts[-1][1]

    @property
    def cells(self) -> Rows:
        return np.concatenate([np.arange(*part) for part in self.parts])


def find_plateaus(trace: Trace, duration: float) -> list[Plateau]:
    reach = trace.reaches.min(axis=0)
    flat = [span for candidate in _in_tolerance(trace, reach, duration) if (span := _flat(trace, reach, *candidate))]
    return _joined(trace, _without_drop_outs(trace, _without_pauses(trace, flat)))


def _in_tolerance(trace: Trace, reach: Rows, duration: float) -> list[Span]:
    """The longest stretch that stays in tolerance, then the longest on either side of it, and so on."""
    found, open_spans = [], [(0, len(reach))]
    while open_spans:
        low, high = open_spans.pop()
        if high - low < FEWEST_CELLS or trace.duration(low, high) < duration:
            continue
        stops = np.minimum(reach[low:high], high)
        lengths = stops - np.arange(low, high)
        best = np.flatnonzero(lengths == lengths.max())
        start = low + int(best[len(best) // 2])
        stop = int(stops[start - low])
        if stop - start >= FEWEST_CELLS and trace.duration(start, stop) >= duration:
            found.append((start, stop))
            open_spans += [(low, start), (stop, high)]
    return sorted(found)


def _flat(trace: Trace, reach: Rows, start: int, stop: int) -> Span | None:
    """The stretch, or its first half, if it is a plateau and not a piece of a slope.

    Any slope stays in tolerance for a while, and crosses the whole band in the time that it stays;
    a crest does the same up and down. A plateau crosses less than half in that time, either as a
    whole or at the rate at which it ends. One that never fills the band may wander a little more.
    """
    middle = (start + stop) // 2
    covering = np.flatnonzero(reach[: middle + 1] > middle)
    length = trace.duration(start, stop)
    stay = min((trace.times[reach[covering] - 1] - trace.times[covering]).max(initial=length), DRIFT_PERIOD)
    if length < stay / 2:  # the fringe of a longer stretch, which has been judged already
        return None
    band = 2 * trace.tolerance(start, stop)
    allowed = band / 2 / stay
    leeway = np.where(np.ptp(trace.raw[start:stop], axis=0) < 0.85 * band, 1.4, 1.0)
    if ((_drift(trace, start, stop, 6) <= leeway * allowed) | (_drift(trace, middle, stop, 2) <= allowed)).all():
        return start, stop
    if middle - start >= 2 * FEWEST_CELLS and (_drift(trace, start, middle, 4) <= allowed).all():
        return start, middle
    return None


def _drift(trace: Trace, start: int, stop: int, pieces: int) -> np.ndarray:
    """Per second, from the medians of equal pieces, which a glitch does not move."""
    spans = list(pairwise(np.linspace(start, stop, min(pieces, stop - start) + 1).round().astype(int)))
    times = [np.median(trace.times[low:high]) for low, high in spans]
    return np.ptp([np.median(trace.raw[low:high], axis=0) for low, high in spans], axis=0) / max(
        times[-1] - times[0], 1e-9
    )


def _agree(trace: Trace, one: Span, other: Span) -> bool:
    return bool((np.abs(trace.level(*one) - trace.level(*other)) <= trace.tolerance(*other)).all())


def _without_pauses(trace: Trace, spans: list[Span]) -> list[Span]:
    """Noise can make a piece of a long slope look flat. Amid much movement, only a very flat one counts."""
    stops, starts = (
        [0, *(stop - 1 for _, stop in spans)],
        [*(start for start, _ in spans), len(trace.times) - 1],
    )
    kept = []
    for (start, stop), before, after in zip(spans, stops, starts[1:], strict=False):
        length = trace.duration(start, stop)
        amid_movement = trace.times[after] - trace.times[before] > 3 * length and length < DRIFT_PERIOD
        late = _drift(trace, (2 * start + stop) // 3, stop, 4) * length
        if not amid_movement or (late <= trace.tolerance(start, stop) * 2 / 3).all():
            kept.append((start, stop))
    return kept


def _without_drop_outs(trace: Trace, spans: list[Span]) -> list[Span]:
    """A sensor that falls to zero for a few minutes holds still too, but makes no set point."""
    drop_outs = {
        span
        for before, span, after in zip(spans, spans[1:], spans[2:], strict=False)
        if trace.duration(*span) < min(LONGEST_GLITCH, (trace.duration(*before) + trace.duration(*after)) / 4)
        and _agree(trace, before, after)
        and not _agree(trace, span, after)
    }
    return [span for span in spans if span not in drop_outs]


def _joined(trace: Trace, spans: list[Span]) -> list[Plateau]:
    """One plateau for each set point. Where one drifted out of tolerance, its longest part stands for it."""
    settings: list[list[Plateau]] = []
    for before, span in zip([None, *spans], spans, strict=False):
        if before is None or not _same_setting(trace, before, span):
            settings.append([Plateau((span,))])
        elif _agree(trace, max(settings[-1][-1].parts, key=lambda part: part[1] - part[0]), span):
            settings[-1][-1] = Plateau((*settings[-1][-1].parts, span))
        else:
            settings[-1].append(Plateau((span,)))
    return [max(reversed(plateaus), key=lambda plateau: len(plateau.cells)) for plateaus in settings]


def _same_setting(trace: Trace, before: Span, after: Span) -> bool:
    apart = trace.times[after[0]] - trace.times[before[1] - 1]
    if apart > max(LONGEST_GLITCH, (trace.duration(*before) + trace.duration(*after)) / 2):
        return False
    ending = before[1] - max(1, (before[1] - before[0]) // 3), before[1]
    opening = after[0], after[0] + max(1, (after[1] - after[0]) // 3)
    return _agree(trace, before, after) or _agree(trace, ending, opening)
