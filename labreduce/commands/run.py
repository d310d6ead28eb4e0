"""labreduce run: reduces each campaign into its folder."""

import sys
from argparse import Namespace

from ..campaign import reduce_campaign
from ..errors import ProtocolError
from ..protocol.load import load_protocol
from ..report.folder import REPORT, campaign_files, refusal, write_folder
from ..report.terminal import Terminal
from ..sampling import Sampling
from . import DONE, INCOMPLETE, WRONG_CALL, cannot_write, left_from_earlier


def execute(options: Namespace) -> int:
    paths, out, report = options.protocols, options.out, not options.no_report
    protocols, complaints = [], list[str]()
    for path in paths:
        try:
            protocols.append(load_protocol(path))
            complaints += filter(None, [refusal(out / path.stem, campaign_files(protocols[-1]))])
        except ProtocolError as error:
            complaints.append(str(error))
    stems = [path.stem.casefold() for path in paths]
    if len(set(stems)) < len(stems):
        complaints.append("Two protocols have the same file name, and would share a folder. Rename one.")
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
            return cannot_write(folder, error)
        terminal.summary(campaign, written)
        if not report and (folder / REPORT).exists():
            terminal.say(left_from_earlier(folder / REPORT))
        status = status if campaign.ledger.complete else INCOMPLETE
    return status
