"""labreduce run: reduces each campaign into its folder."""

import sys
from argparse import Namespace

from ..campaign import reduce_campaign
from ..errors import ProtocolError, counted
from ..protocol.load import load_protocol
from ..report.campaign_files import campaign_files, expected_files
from ..report.folder import REPORT, campaign_in, refusal, replace_files
from ..report.terminal import Terminal
from ..sampling import Sampling
from . import DONE, INCOMPLETE, WRONG_CALL, cannot_write, left_from_earlier


def execute(options: Namespace) -> int:
    paths, out, report = options.protocols, options.out, not options.no_report
    protocols, complaints = [], list[str]()
    for path in paths:
        try:
            protocols.append(load_protocol(path))
            complaints += filter(None, [refusal(out / path.stem, expected_files(protocols[-1], report))])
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
                contents = campaign_files(campaign, report, progress)
            if reason := refusal(folder, contents):
                print(reason, f"Nothing was written for {path}.", sep="\n", file=sys.stderr)
                return WRONG_CALL
            earlier = campaign_in(folder)
            replace_files(folder, contents, kept=[path.parent / name for name in campaign.provenance.logs])
        except OSError as error:
            return cannot_write(folder, error)
        terminal.summary(campaign)
        cards = f", {counted(len(campaign.membranes), 'card')}" * bool(campaign.membranes)
        beside = f", with results.xlsx{cards} and the other files beside it"
        terminal.say(f"Wrote {folder / next(reversed(contents))}" + beside * report)
        if earlier not in (None, protocol.name):
            terminal.say(f'It replaces the report of "{earlier}". To keep both, give each its own --out.', "yellow")
        if not report and (folder / REPORT).exists():
            terminal.say(left_from_earlier(folder / REPORT))
        status = status if campaign.ledger.complete else INCOMPLETE
    return status
