"""labreduce predict: each core's performance from its membrane's properties. It reads no logs."""

import sys
from argparse import Namespace

from ..prediction.pipeline import predict
from ..protocol.load import load_protocol
from ..report.folder import REPORT, refusal, write_files
from ..report.prediction_files import FOLDER, outdated_files, prediction_files
from ..report.prediction_text import print_prediction
from ..report.terminal import Terminal
from ..sampling import Sampling
from . import DONE, INCOMPLETE, WRONG_CALL, cannot_write, left_from_earlier


def execute(options: Namespace) -> int:
    path, report = options.protocol, not options.no_report
    protocol, terminal = load_protocol(path, with_logs=False, with_tests=False), Terminal()
    folder = options.out / path.stem / FOLDER
    with terminal.progress() as progress:
        prediction = predict(path, protocol, Sampling(options.trials, options.seed), progress)
        contents = prediction_files(prediction, report, progress)
    if reason := refusal(folder, contents):
        print(reason, "Nothing was written.", sep="\n", file=sys.stderr)
        return WRONG_CALL
    try:
        write_files(folder, contents)
        for file in outdated_files(folder, contents) if report else ():
            file.unlink()
    except OSError as error:
        return cannot_write(folder, error)
    print_prediction(terminal, prediction)
    terminal.say(
        f"Wrote {folder / next(reversed(contents))}" + (", with its tables and figures beside it" if report else "")
    )
    if not report and (folder / REPORT).exists():
        terminal.say(left_from_earlier(folder / REPORT))
    return DONE if prediction.ledger.complete else INCOMPLETE
