"""labreduce compare: cards and campaigns side by side. It reduces nothing."""

from argparse import Namespace

from ..comparison.pipeline import compare
from ..errors import OutputError
from ..report.comparison_files import FOLDER, comparison_files
from ..report.comparison_text import print_comparison
from ..report.folder import REPORT, RESULTS
from ..report.screen import Screen
from ..report.writing import write_report
from ..storage.replacing import restore
from . import DONE


def execute(options: Namespace) -> int:
    folder, screen = options.out / FOLDER, Screen()
    if (folder / RESULTS).exists():
        raise OutputError(f"{folder} holds the report of a campaign. Choose another --out.")
    for report in options.reports:
        restore(report)
    comparison = compare(options.reports, options.literature)
    write_report(folder, comparison_files(comparison))
    print_comparison(screen, comparison)
    screen.say(f"Wrote {folder / REPORT}, with its tables and figures beside it")
    return DONE
