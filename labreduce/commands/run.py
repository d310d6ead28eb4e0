"""labreduce run: reduces each campaign into its folder."""

import sys
from argparse import Namespace

from ..campaign import reduce_campaign
from ..errors import ProtocolError
from ..protocol.load import load_protocol
from ..report.folder import REPORT, refusal, write_folder
from ..report.terminal import Terminal
from ..sampling import Sampling
from . import DONE, INCOMPLETE, WRONG_CALL


def execute(options: Namespace) -> int:
    paths, out, report = options.protocols, options.out, not options.no_report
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
    for path, protocol in zip(paths, protocols, strict=True):
        folder = out / path.stem
        try:
            with terminal.progress() as progress:
                campaign = reduce_campaign(path, protocol, Sampling(options.trials, options.seed), progress)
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
