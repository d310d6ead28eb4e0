"""budgets.csv: every source of every result, one a row."""

import csv
import io
import math

from ..campaign import Campaign
from .budgets import Sheet

MARK = "\ufeff"  # without it, a spreadsheet takes the file for a code page
COLUMNS = (
    "result,budget of,result unit,group,source,value,unit,distribution,type,u,"
    "sensitivity,sensitivity unit,contribution,share of variance,dof,instrument"
)


def as_text(text: str) -> str:
    """A spreadsheet would run a name that starts like a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def budgets_csv(campaign: Campaign) -> str:
    buffer = io.StringIO()
    buffer.write(f"{MARK}{COLUMNS}\n")
    writer = csv.writer(buffer, lineterminator="\n")
    for sheet in (Sheet(campaign, result_id) for result_id in campaign.ledger.measurands):
        writer.writerows(
            (
                sheet.id,
                sheet.subject,
                sheet.unit,
                as_text(group.name),
                as_text(row.name),
                f"{row.value:.8g}",
                as_text(row.unit),
                row.distribution,
                row.evaluation,
                f"{row.u:.5g}",
                f"{row.sensitivity:.5g}",
                f"{sheet.unit or 1} per {row.unit or 1}",
                f"{row.contribution:.5g}",
                f"{row.share:.5g}",
                f"{row.dof:.4g}" if math.isfinite(row.dof) else "",
                group.about if row.name == "calibration" else "",
            )
            for group in sheet.groups
            for row in group.sources
        )
    return buffer.getvalue()
