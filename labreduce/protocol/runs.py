"""The four tests and their runs. A run takes each setting from its test, unless it has its own."""

from typing import Annotated, Any, ClassVar, Literal, TypeAlias, TypeVar

from pydantic import AfterValidator, Field

from .. import units
from ..physics.moist_air import HUMIDITY_MEASURES
from .channels import Columns, CupChannels, FlecChannels, RigChannels, SorptionChannels, Station
from .files import FileSettings
from .instruments import measured
from .plans import CupPlan, FlecPlan, RigPlan, SorptionPlan
from .settings import Balances, CupSteady, Fans, FlecSteady, Moment, RigSteady, parse_inside, parse_windows
from .table import CoreName, FileNames, MembraneName, Table, parsed_by
from .values import Typed

_Area: TypeAlias = Annotated[Typed | None, measured(units.AREA)]
_Gap: TypeAlias = Annotated[Typed | None, measured(units.LENGTH)]
_T = TypeVar("_T", bound=Table)


def _refuse_dummy(dummy: bool) -> bool:
    if dummy:
        raise ValueError("This release does not subtract a dummy cup. Remove this run.")
    return dummy


def _run_name(name: str) -> str:
    if not name.strip() or not name.isprintable():
        raise ValueError('Give the run a name on one line, like "blank".')
    return name


class Run(FileSettings):
    test: ClassVar[str]
    name: Annotated[str, AfterValidator(_run_name)] = Field(examples=['"run-1"'])
    file: FileNames = Field(examples=['"logs/run-1.csv"'])

    @property
    def id(self) -> str:
        return f"runs.{self.name}"


class Windowed(FileSettings):
    windows: Annotated[list[tuple[Moment, Moment]] | None, parsed_by(parse_windows)] = None


class FlecSettings(Windowed):
    area: _Area = None
    gap: _Gap = None
    membrane: MembraneName | None = None
    averaged: bool = False
    steady: FlecSteady = FlecSteady()
    channels: FlecChannels = FlecChannels()
    plan: FlecPlan = FlecPlan()


class CupSettings(Windowed):
    area: _Area = None
    gap: _Gap = None
    membrane: MembraneName | None = None
    inside: Annotated[str | Typed | None, parsed_by(parse_inside)] = None
    steady: CupSteady = CupSteady()
    channels: CupChannels = CupChannels()
    plan: CupPlan = CupPlan()


class RigSettings(Windowed):
    core: CoreName | None = None
    averaged: bool = False
    steady: RigSteady = RigSteady()
    balances: Balances = Balances()
    fans: Fans | None = None
    channels: RigChannels = RigChannels()
    plan: RigPlan = RigPlan()


class SorptionSettings(FileSettings):
    membrane: MembraneName | None = None
    averaged: Literal[True] = True
    channels: SorptionChannels = SorptionChannels()
    plan: SorptionPlan = SorptionPlan()


class FlecRun(FlecSettings, Run):
    test = "flec"
    blank: bool = False


class CupRun(CupSettings, Run):
    test = "cup"
    blank: bool = False
    dummy: Annotated[bool, AfterValidator(_refuse_dummy)] = False


class RigRun(RigSettings, Run):
    test = "rig"


class SorptionRun(SorptionSettings, Run):
    test = "sorption"


AnyRun: TypeAlias = FlecRun | CupRun | RigRun | SorptionRun


class FlecTest(FlecSettings):
    runs: list[FlecRun] = Field(default_factory=list)


class CupTest(CupSettings):
    runs: list[CupRun] = Field(default_factory=list)


class RigTest(RigSettings):
    runs: list[RigRun] = Field(default_factory=list)


class SorptionTest(SorptionSettings):
    runs: list[SorptionRun] = Field(default_factory=list)


def inherit(own: _T, parent: Table) -> _T:
    """`own`, with what it leaves unsaid taken from `parent`. A channel is replaced whole."""
    given = own.model_fields_set
    if isinstance(own, Station) and given & set(HUMIDITY_MEASURES):
        given = given | set(HUMIDITY_MEASURES) | (set() if own.RH else {"probe_T"})
    taken: dict[str, Any] = {}
    for key in parent.model_fields_set - {"runs"}:
        mine, theirs = getattr(own, key), getattr(parent, key)
        if key not in given:
            taken[key] = theirs
        elif isinstance(mine, Table) and not isinstance(mine, Columns):
            taken[key] = inherit(mine, theirs)
    return own.model_copy(update=taken)
