"""The air's resistance on either side of a specimen, from the open cups."""

import math
from collections.abc import Callable

import numpy as np

from ..ledger import Ledger
from ..uncertainty.first_order import nominal
from ..uncertainty.fitting import fit_mean
from ..uncertainty.model import Array, Draw, Scale, Source
from .cup_points import CupPoint

AirLayers = Callable[[Draw], Array]  # inside the cup and outside it, as (2, trials), in Pa m² s/kg
_SAME_AREA = 0.02


class OpenCups:
    def __init__(self, blanks: list[CupPoint], ledger: Ledger) -> None:
        self._blanks = blanks
        self._ledger = ledger
        self._means: dict[tuple[object, ...], Source] = {}

    def air_layers(self, point: CupPoint) -> AirLayers | None:
        """From the open cups of this one's size. None, with a finding, where they cannot give it."""
        alike = [cup for cup in self._blanks if math.isclose(cup.nominal_area, point.nominal_area, rel_tol=_SAME_AREA)]
        alike = [cup for cup in alike if cup.contents == point.contents] or alike
        if not alike:
            message = (
                "With no usable open cup of the same area, the air's share of the resistance is not known, "
                "so there is no R_paper or D_wm. Run an open cup, as a run with blank = true."
            )
            self._ledger.find("warning", "no-blank", f"membranes.{point.membrane}.cup", message)
            return None
        self._note_differences(point, alike)
        layers = self._layers(point, alike)
        if nominal(layers).min() < 0:
            message = "The open cup's gap is too deep for its rate, which leaves this cup no air. Check both gaps."
            self._ledger.find("warning", "impossible-state", point.id, message)
            return None
        return layers

    def _layers(self, point: CupPoint, alike: list[CupPoint]) -> AirLayers:
        gaps_known = all(cup.gap for cup in (point, *alike))

        def gap(draw: Draw, cup: CupPoint) -> Array | float:
            return draw(cup.gap_resistance) if gaps_known else 0.0

        def beyond_gap(draw: Draw) -> Array:
            return np.transpose([1 / draw(cup.cup).permeance - gap(draw, cup) for cup in alike])

        if (key := (gaps_known, *alike)) not in self._means:
            self._means[key] = fit_mean(f"open cup {alike[0].id}", beyond_gap, Scale("Pa m² s/kg"))

        def layers(draw: Draw) -> Array:
            open_gap = sum(gap(draw, cup) for cup in alike) / len(alike)
            half = (draw(self._means[key]) + open_gap) / 2  # Nasif, Eq. 6
            return np.array([half + gap(draw, point) - open_gap, half])

        return layers

    def _note_differences(self, point: CupPoint, alike: list[CupPoint]) -> None:
        differences: dict[str, Callable[[CupPoint], object]] = {
            "its contents, whose surface may resist differently": lambda cup: cup.contents,
            "whether T_water is logged, so the water's cooling does not cancel": lambda cup: cup.contents_logged,
            "whether a gap is given, so no gap is used": lambda cup: cup.gap is None,
        }
        for difference, trait in differences.items():
            if any(trait(cup) != trait(point) for cup in alike):
                message = f"This cup differs from the open one in {difference}. Run and describe them alike."
                self._ledger.find("warning", "unlike-blank", point.id, message)
