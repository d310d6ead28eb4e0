"""What each command does, from its options to its exit status."""

import sys
from pathlib import Path

DONE, INCOMPLETE, WRONG_CALL, INTERRUPTED = 0, 1, 2, 130


def cannot_write(folder: Path, error: OSError) -> int:
    advice = "Close its files in other programs, free some space, or choose another --out."
    print(f"Cannot write to {folder} ({error.strerror}). {advice}", file=sys.stderr)
    return WRONG_CALL


def left_from_earlier(page: Path) -> str:
    return f"{page} is from an earlier run, and may not match these results."
