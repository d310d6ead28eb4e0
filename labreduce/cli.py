"""The command line: arguments in, exit status out."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from .errors import ProtocolError
from .version import __version__

DONE, INCOMPLETE, WRONG_CALL, INTERRUPTED = 0, 1, 2, 130


def _trials(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("write a whole number, 0 or more")
    return int(text)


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
    run.add_argument("--out", type=Path, default=Path("reports"), metavar="DIR", help="default: reports")
    run.add_argument("--no-report", action="store_true", help="write results.json alone")
    run.add_argument("--trials", type=_trials, default=0, metavar="N", help="this release has no Monte Carlo check")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows console may lack a sign or a name's letters
            stream.reconfigure(errors="replace")
    options = _parser().parse_args(arguments)
    try:
        return _run(options.protocols, options.out, not options.no_report, options.trials)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED


def _run(paths: list[Path], out: Path, report: bool, trials: int) -> int:
    from .campaign import reduce_campaign
    from .protocol.load import load_protocol
    from .report.folder import REPORT, refusal, write_folder
    from .report.terminal import Terminal

    protocols, complaints = [], []
    for path in paths:
        try:
            protocols.append(load_protocol(path))
        except ProtocolError as error:
            complaints.append(str(error))
    stems = [path.stem.casefold() for path in paths]
    if len(set(stems)) < len(stems):
        complaints.append("Two protocols have the same file name, and would share a folder. Rename one.")
    complaints += [reason for path in paths if (reason := refusal(out / path.stem))]
    if complaints:
        print("\n\n".join(complaints), "Nothing was written.", sep="\n", file=sys.stderr)
        return WRONG_CALL

    terminal, status = Terminal(), DONE
    if trials:
        terminal.say("This release has no Monte Carlo check, so --trials has no effect: all is first order.")
    for path, protocol in zip(paths, protocols, strict=True):
        folder = out / path.stem
        try:
            with terminal.progress() as progress:
                campaign = reduce_campaign(path, protocol, progress)
                written = write_folder(campaign, folder, report, progress)
        except OSError as error:
            advice = "Close its files in other programs, free some space, or choose another --out."
            print(f"Cannot write to {folder} ({error.strerror}). {advice}", file=sys.stderr)
            return WRONG_CALL
        terminal.summary(campaign, written)
        if not report and (folder / REPORT).exists():
            terminal.say(f"{folder / REPORT} is from an earlier run, and may not match these results.")
        status = status if campaign.complete else INCOMPLETE
    return status
