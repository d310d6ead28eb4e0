"""The command line: arguments in, exit status out."""

import argparse
import io
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from .commands import INTERRUPTED, WRONG_CALL
from .errors import ProtocolError
from .sampling import SEED, TRIALS
from .version import __version__


def _whole_number(text: str) -> int:
    if not (match := re.fullmatch(r"(\d{1,30})(?:[eE](\d))?", text)):
        raise argparse.ArgumentTypeError("write a whole number, 0 or more")
    return int(match[1]) * 10 ** int(match[2] or 0)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="labreduce",
        description="Reduces FLEC, cup and exchanger-rig logs to membrane properties with uncertainties.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"labreduce {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    run = commands.add_parser(
        "run",
        help="reduce campaigns to results.json and a report",
        description="Reduces each campaign into DIR/<name of the protocol>/ and prints a summary.",
        epilog="Exit status: 0 done; 1 a run could not be reduced, and the rest is written; "
        "2 the protocol or the call is wrong, and nothing is written.",
        allow_abbrev=False,
    )
    run.add_argument("protocols", nargs="+", type=Path, metavar="PROTOCOL", help="a campaign's .toml file")
    _add_outputs(run)
    audit = commands.add_parser(
        "audit",
        help="show uncertainty budgets and checks",
        description="Shows where each uncertainty comes from, what would lower it, and whether the report in DIR "
        "still matches its files. Writes nothing.",
        allow_abbrev=False,
    )
    audit.add_argument("protocol", type=Path, metavar="PROTOCOL", help="a campaign's .toml file")
    audit.add_argument("id", nargs="?", metavar="ID", help="a result's id, or a part of one, for all of its sources")
    audit.add_argument("--out", type=Path, default=Path("reports"), metavar="DIR", help="as it was given to run")
    _add_sampling(audit, None, None)
    plan = commands.add_parser(
        "plan",
        help="predict the uncertainty of a campaign before it is run",
        description="Predicts each property's uncertainty from instruments, expected properties and intended "
        "settings, and ranks changes by what they gain. Reads no logs and writes nothing.",
        allow_abbrev=False,
    )
    plan.add_argument("protocol", type=Path, metavar="PROTOCOL", help="a .toml file with expected and plan keys")
    predict = commands.add_parser(
        "predict",
        help="predict a core's performance from its membrane's properties",
        description="Predicts effectiveness, pressure drop, outlets, loads and sweeps into DIR/<name of the "
        "protocol>/prediction/, and prints a summary. Reads no logs: a membrane is typed, or comes from its card.",
        allow_abbrev=False,
    )
    predict.add_argument("protocol", type=Path, metavar="PROTOCOL", help="a .toml file with a core and [predict]")
    _add_outputs(predict)
    return parser


def _add_outputs(command: argparse.ArgumentParser) -> None:
    command.add_argument("--out", type=Path, default=Path("reports"), metavar="DIR", help="default: reports")
    command.add_argument("--no-report", action="store_true", help="write results.json alone")
    _add_sampling(command, TRIALS, SEED)


def _add_sampling(command: argparse.ArgumentParser, trials: int | None, seed: int | None) -> None:
    otherwise = "" if trials else "the report's, else "
    about = f"of the Monte Carlo check; 0 turns it off (default: {otherwise}{TRIALS})"
    command.add_argument("--trials", type=_whole_number, default=trials, metavar="N", help=about)
    about = f"of its random numbers (default: {otherwise}{SEED})"
    command.add_argument("--seed", type=_whole_number, default=seed, metavar="N", help=about)


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows console may lack a sign or a name's letters
            stream.reconfigure(errors="replace")
    options = _parser().parse_args(arguments)
    try:
        # The numerical libraries load here, so that --help answers at once.
        return import_module(f".commands.{options.command}", __package__).execute(options)
    except ProtocolError as error:
        print(error, file=sys.stderr)
        return WRONG_CALL
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
