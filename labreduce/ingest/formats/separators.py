"""What parts a line into fields."""

import csv
import re
from collections.abc import Callable

from ..cells import is_value, tidy

NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_RARE = "~^!$&@\\\x1f¦§"
# Spaces separate, except inside a time stamp and before a unit in brackets.
_SPACED_FIELD = re.compile(r'"[^"]*"|(?:\d+[-/.]\d+[-/.]\d+,? )?\d+:[\d:.,]+(?: [AP]M\b)?|\S+(?: [\[(][^\])]*[\])])?')
_SAMPLED = 60


def split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def cells_of(line: str, separator: str) -> list[str]:
    return [tidy(cell) for cell in split(line, separator)]


def spaces_to_tabs(lines: list[str]) -> Callable[[str], str]:
    """For lines like these. Where columns are padded apart, a single space belongs to a name."""
    sample = [line.strip() for line in lines if line.strip()][-_SAMPLED:]
    padded = sum(len(re.split(" {2,}", line)) == len(_SPACED_FIELD.findall(line)) for line in sample)
    if padded >= len(sample) / 2:
        return lambda line: re.sub(" {2,}", "\t", line.strip())
    return lambda line: "\t".join(_SPACED_FIELD.findall(line))


def detect_separator(lines: list[str]) -> str:
    """The first mark, in order of how rarely it serves otherwise, that parts most rows into values."""
    sample = [line for line in lines if line.strip() and re.search(r"\d", line)][-_SAMPLED:]
    rare = [mark for mark in _RARE if sum(mark in line for line in sample) > len(sample) / 2]
    marks, parted = ["\t", ";", "|", *rare, ",", " "], {}
    for separator in marks:
        texts, mark = (map(spaces_to_tabs(sample), sample), "\t") if separator == " " else (sample, separator)
        parted[separator] = sum(sum(is_value(tidy(cell)) for cell in split(line, mark)[:200]) > 1 for line in texts)
    if not any(parted.values()):  # no row has two values, so any mark that is there will do
        return next((separator for separator in marks[:-1] if sample and separator in sample[-1]), ",")
    return next(mark for mark in marks if parted[mark] >= 0.7 * max(parted.values()))


def is_quoted_whole(lines: list[str]) -> bool:
    """A spreadsheet that opened the file with the wrong separator saves each line as one cell."""
    sample = [line for line in lines if line.strip()][-_SAMPLED:]
    return bool(sample) and all(re.fullmatch(r'"(?:[^"]|"")*[,;\t](?:[^"]|"")*"', line) for line in sample[-3:])


def unquoted(line: str) -> str:
    return line[1:-1].replace('""', '"') if len(line) > 1 and line[0] == line[-1] == '"' else line
