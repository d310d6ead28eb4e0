"""What labreduce has to tell the user beside the numbers."""

from dataclasses import dataclass
from typing import Literal

Level = Literal["error", "warning", "info"]
LEVELS: tuple[Level, ...] = ("error", "warning", "info")


@dataclass(frozen=True)
class Finding:
    """`error` means that a run gave no result; `where` is the start of the ids concerned."""

    level: Level
    code: str
    where: str
    message: str
