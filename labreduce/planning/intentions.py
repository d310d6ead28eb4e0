"""Completes each run's plan with defaults, and says what only the user can supply."""

from dataclasses import dataclass, field
from typing import Any

from ..errors import listed
from ..protocol.channels import Flow
from ..protocol.completeness import Problem
from ..protocol.runs import AnyRun, CupRun, FlecRun, RigRun, SorptionRun
from ..protocol.schema import Protocol
from ..protocol.values import Typed
from .specimens import expected_isotherm, expected_specimen

_DEFAULTS: dict[str, dict[str, Any]] = {
    "flec": {
        "T": "23 degC",
        "RH": "5 %RH",
        "duration": "15 min",
        "interval": "1 min",
        "k_a": "2.4e-3 kg/(m^2 s)",
        "k_b": 0.6,
        "D_va": "2.5e-5 m^2/s",
    },
    "cup": {"T": "23 degC", "RH": "50 %RH", "duration": "12 h", "interval": "30 min"},
    "rig": {
        "supply_T": "35 degC",
        "supply_RH": "50 %RH",
        "exhaust_T": "24 degC",
        "exhaust_RH": "50 %RH",
        "duration": "15 min",
        "interval": "1 min",
    },
    "sorption": {"humidities": [f"{rh} %RH" for rh in range(10, 100, 10)]},
}
# A channel that is typed as a value is the condition that will be run.
_CHANNELS = {
    "T": ("T_water", "T_in", "T"),
    "RH": ("RH_in", "RH"),
    "flows": ("flow", "supply_in.flow", "supply_out.flow"),
    "exhaust_flows": ("exhaust_in.flow", "exhaust_out.flow"),
    **{f"{side}_{key}": (f"{side}_in.{key}",) for side in ("supply", "exhaust") for key in ("T", "RH")},
}
_FEWEST_WEIGHINGS, _MOST_READINGS = 3, 100_000


@dataclass
class Intentions:
    runs: list[AnyRun] = field(default_factory=list)
    assumed: dict[str, dict[str, Any]] = field(default_factory=dict)  # by test, the defaults that were taken
    problems: list[Problem] = field(default_factory=list)


def complete_plans(protocol: Protocol) -> Intentions:
    found = Intentions()
    for run in protocol.runs:
        channels, taken = run.channels.flat(), dict[str, Any]()
        for key in type(run.plan).model_fields:
            typed = next(
                (channels[name].value for name in _CHANNELS.get(key, ()) if name in channels and channels[name].value),
                None,
            )
            if typed and key in run.plan.model_fields_set:
                found.problems.append(
                    (f"{run.test}.plan.{key}", f'In "{run.name}" a channel types this value. Keep one of the two.')
                )
            elif typed:
                taken[key] = [typed] if key.endswith("flows") else typed
        defaults = {
            key: text
            for key, text in _DEFAULTS[run.test].items()
            if key not in run.plan.model_fields_set | taken.keys()
        }
        found.assumed.setdefault(run.test, {}).update(defaults)
        parsed = type(run.plan).model_validate(defaults)
        plan = run.plan.model_copy(update=taken | {key: getattr(parsed, key) for key in defaults})
        found.runs.append(run := run.model_copy(update={"plan": plan}))
        found.problems += _lacking(run, protocol) + _unsuited(run, protocol)
    found.problems = list(dict.fromkeys(found.problems))
    return found


def _lacking(run: AnyRun, protocol: Protocol) -> list[Problem]:
    problems = []
    if isinstance(run, FlecRun | RigRun) and not run.plan.flows:
        example = '["2 L/min", "4 L/min"]' if isinstance(run, FlecRun) else '["60 m^3/h", "120 m^3/h"]'
        advice = f"Give the flows that you intend, under [{run.test}] or in each run, like plan.flows = {example}."
        problems.append((f"{run.test}.plan.flows", f"This is missing. {advice}"))
    membrane = None if getattr(run, "blank", False) else getattr(run, "membrane", None)
    if isinstance(run, RigRun) and not (run.plan.eps_s and run.plan.eps_L):
        core = protocol.cores.get(run.core or "")
        if run.plan.eps_s or run.plan.eps_L or not core or core.duct != "plates" or isinstance(core.nusselt, str):
            advice = 'Give both, like plan.eps_s = "70 %" and plan.eps_L = "50 %", or neither and a core of plates.'
            problems.append(("rig.plan.eps_s", f"The effectiveness that you expect is missing. {advice}"))
        else:
            membrane = core.membrane
    if membrane and isinstance(run, SorptionRun) and not expected_isotherm(protocol.membranes[membrane]):
        advice = "Write it like expected.isotherm = { w_max = 0.2, C = 2 }."
        problems.append((f"membranes.{membrane}.expected.isotherm", f"This is missing. {advice}"))
    if membrane and not isinstance(run, SorptionRun) and not expected_specimen(protocol.membranes[membrane]):
        advice = (
            'Write expected.resistance = "80 m^2 s/kg"; or expected.D_wm = "2e-8 kg/(m s)", which needs a thickness '
            "and an isotherm or expected.isotherm too."
        )
        problems.append((f"membranes.{membrane}.expected", f"What you expect of it is missing. {advice}"))
    if membrane and (expected := protocol.membranes[membrane].expected).D_wm and expected.resistance:
        problems.append((f"membranes.{membrane}.expected", "This has both D_wm and resistance. Keep one."))
    return problems


def _unsuited(run: AnyRun, protocol: Protocol) -> list[Problem]:
    if isinstance(run, SorptionRun):
        return []
    assert run.plan.duration and run.plan.interval
    problems, readings = [], run.plan.duration.value / run.plan.interval.value + 1
    fewest = _FEWEST_WEIGHINGS if isinstance(run, CupRun) else 2
    if not fewest <= readings <= _MOST_READINGS:
        message = f"A point needs {fewest} to {_MOST_READINGS} readings. Change the duration or the interval."
        problems.append((f"{run.test}.plan.interval", message))
    if (
        isinstance(run, RigRun)
        and run.plan.flows
        and len(run.plan.exhaust_flows or [0]) not in (1, len(run.plan.flows))
    ):
        problems.append(("rig.plan.exhaust_flows", "Give one, or one for each of flows."))
    for name, channel in run.channels.flat().items():
        if isinstance(channel, Flow) and (fault := _unsuited_flows(channel, intended_flows(run, name), protocol)):
            problems.append((f"{run.test}.plan.flows", f"These do not suit the channel {name}. {fault}"))
    return problems


def _unsuited_flows(channel: Flow, flows: list[Typed], protocol: Protocol) -> str | None:
    families = {flow.unit.family for flow in flows}
    if channel.instrument:
        families |= protocol.instruments[channel.instrument].families
    if len(families := families | ({channel.unit.family} if channel.unit else set())) > 1:
        return (
            f"They, the channel and its instrument mix {listed(sorted(families))}. Write the flows as the meter reads."
        )
    try:
        for flow in flows:
            channel.require_suited(flow.unit)
    except ValueError as error:
        return str(error)
    return None


def intended_flows(run: AnyRun, channel: str) -> list[Typed]:
    """What this flow channel will read at each point."""
    flows = getattr(run.plan, "flows", None) or []
    exhaust = getattr(run.plan, "exhaust_flows", None) if channel.startswith("exhaust") else None
    return (exhaust * len(flows) if len(exhaust) == 1 else exhaust) if exhaust else flows
