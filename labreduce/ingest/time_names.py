"""What a column of time is called."""

import re

from .headers import Header

_TIME = re.compile(
    r"time|zeit|date|datum|temps\b|tiempo|fecha|tijd|\bora\b|hora|elapsed|epoch|dauer|duration|^x_value|^t$|时间|時間"
    r"|^(?:sec(?:ond)?s?|min(?:ute)?s|hours?|days?|millis)$"
)


def names_time(header: Header) -> bool:
    unit = header.unit or header.likely_unit
    if unit:
        return unit.family == "time"
    return header.name != "T" and not header.unknown_unit and bool(_TIME.search(header.name.lower()))
