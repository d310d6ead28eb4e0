"""labreduce compare: cards and campaigns side by side. It reduces nothing."""

import sys
from argparse import Namespace

from ..comparison.pipeline import compare
from ..comparison.reading import ComparisonError
from ..report.comparison_files import FOLDER, comparison_files
from ..report.comparison_text import print_comparison
from ..report.folder import REPORT, RESULTS, refusal, replace_files
from ..report.screen import Screen
from . import DONE, WRONG_CALL, cannot_write


def execute(options: Namespace) -> int:
    folder, screen = options.out / FOLDER, Screen()
    try:
        if (folder / RESULTS).exists():
            raise ComparisonError(f"{folder} holds the report of a campaign. Choose another --out.")
        comparison = compare(options.reports, options.literature)
        if reason := refusal(folder, contents := comparison_files(comparison)):
            raise ComparisonError(reason)
        replace_files(folder, contents)
    except ComparisonError as error:
        print(error, "Nothing was written.", sep="\n", file=sys.stderr)
        return WRONG_CALL
    except OSError as error:
        return cannot_write(folder, error)
    print_comparison(screen, comparison)
    screen.say(f"Wrote {folder / REPORT}, with its tables and figures beside it")
    return DONE
