"""The protocol as a whole, with its membranes and cores."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Field, PrivateAttr

from .. import units
from ..errors import suggestion
from ..physics.effectiveness import ARRANGEMENTS
from .channels import Channel
from .instruments import Instrument, measured
from .runs import AnyRun, CupTest, FlecTest, RigTest, SorptionTest, inherit
from .settings import Decisive
from .table import MembraneName, Table, parsed_by
from .values import Typed, parse_pure

FORMAT = 1
TESTS = ("sorption", "flec", "cup", "rig")
_Length: TypeAlias = Annotated[Typed | None, measured(units.LENGTH)]


def _parse_format(raw: object) -> int:
    if type(raw) is int and raw > FORMAT:
        raise ValueError(f"Format {raw} is newer than this labreduce, which reads format {FORMAT}. Upgrade it.")
    if type(raw) is not int or raw != FORMAT:
        raise ValueError(f"Write format = {FORMAT}, without quotes.")
    return raw


def _parse_arrangement(raw: object) -> dict[str, float]:
    shares = raw if isinstance(raw, dict) else {str(raw): 1.0}
    for name in shares.keys() - ARRANGEMENTS.keys():
        raise ValueError(f'"{name}" is not a known arrangement. {suggestion(name, ARRANGEMENTS)}')
    numbers = all(type(share) in (int, float) and share >= 0 for share in shares.values())
    if not numbers or not math.isclose(sum(shares.values()), 1, abs_tol=0.011):
        raise ValueError("The shares of the area have to add up to 1, like { counter = 0.6, cross = 0.4 }.")
    return {name: share / sum(shares.values()) for name, share in shares.items()}


def _parse_nusselt(raw: object) -> Typed | str:
    return raw if isinstance(raw, str) and raw[:1].isalpha() else parse_pure(raw, "7.54")


class TypedIsotherm(Table):
    w_max: Annotated[Typed, parsed_by(parse_pure, "0.23")] = Field(examples=["0.23"])
    C: Annotated[Typed, parsed_by(parse_pure, "2.5")] = Field(examples=["2.5"])


class Transfer(Table):
    isotherm: TypedIsotherm | None = None
    D_wm: Annotated[Typed | None, measured(units.DIFFUSIVITY)] = None
    resistance: Annotated[Typed | None, measured(units.RESISTANCE)] = None


class Membrane(Transfer):
    thickness: Annotated[Typed | None, measured(units.THICKNESS)] = None
    density: Annotated[Typed | None, measured(units.DENSITY)] = None
    conductivity: Annotated[Typed | None, measured(units.CONDUCTIVITY)] = None
    expected: Transfer = Transfer()  # for a plan alone


class CoreSettings(Table):
    membrane: MembraneName = Field(examples=['"paper"'])
    arrangement: Annotated[dict[str, float], parsed_by(_parse_arrangement)] = Field(examples=['"cross"'])
    duct: Literal["plates", "rectangle", "triangle", "sine"] = Field(examples=['"plates"'])
    spacing: Annotated[Typed, measured(units.LENGTH)] = Field(examples=['"5 mm"'])
    length: _Length = None
    width: _Length = None
    channels: int | None = Field(None, ge=1, le=100_000)
    area: Annotated[Typed | None, measured(units.AREA)] = None
    nusselt: Annotated[Typed | str | None, parsed_by(_parse_nusselt)] = None
    lewis_factor: Annotated[Typed | None, parsed_by(parse_pure, "1.11")] = None
    decisive: Decisive = Decisive()

    @property
    def unsupported(self) -> str | None:
        if self.duct != "plates":
            return f'This release has no correlations for the duct "{self.duct}", only for "plates".'
        if isinstance(self.nusselt, str):
            return "This release has no Nusselt correlations by name. Give nusselt as a number."
        return None


class Protocol(Table):
    format: Annotated[int, parsed_by(_parse_format)] = Field(examples=[str(FORMAT)])
    name: str = Field(examples=['"Membrane tests, March"'])
    pressure: Annotated[Typed, measured(units.PRESSURE)] = Field(examples=['"101.3 ± 0.2 kPa"'])
    instruments: dict[str, Instrument] = Field(default_factory=dict)
    membranes: dict[str, Membrane] = Field(default_factory=dict)
    cores: dict[str, CoreSettings] = Field(default_factory=dict)
    sorption: SorptionTest = SorptionTest()
    flec: FlecTest = FlecTest()
    cup: CupTest = CupTest()
    rig: RigTest = RigTest()
    _sha256: str = PrivateAttr("")

    def model_post_init(self, context: Any) -> None:
        self._sha256 = context.sha256

    @property
    def sha256(self) -> str:
        """Of the file that it was read from."""
        return self._sha256

    @property
    def runs(self) -> list[AnyRun]:
        """Every run, with its test's settings filled in."""
        tests = [getattr(self, name) for name in TESTS]
        return [inherit(run, test) for test in tests for run in test.runs]

    def instrument_of(self, channel: Channel) -> Instrument | None:
        return self.instruments[channel.instrument] if channel.instrument else None

    def with_runs(self, runs: list[AnyRun]) -> Self:
        """These in place of its own. They have their tests' settings already."""
        own = {name: [run for run in runs if run.test == name] for name in TESTS}
        tests = {name: getattr(self, name).model_copy(update={"runs": own[name]}) for name in TESTS}
        return self.model_copy(update=tests)


def typed_values(node: object, key: str = "") -> Iterator[tuple[str, Typed]]:
    """Every typed value under `node`, with its key."""
    if isinstance(node, Typed):
        yield key, node
    elif isinstance(node, list):
        for entry in node:
            yield from typed_values(entry, f"{key}.{getattr(entry, 'name', '')}")
    elif isinstance(node, Table | dict):
        names = node if isinstance(node, dict) else type(node).model_fields
        for name in names:
            child = node[name] if isinstance(node, dict) else getattr(node, name)
            yield from typed_values(child, f"{key}.{name}".lstrip("."))
