"""Writes a report whole or not at all, and never over a file that is not ours."""

import errno
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ...errors import OutputError
from ...storage.in_use import held_open, in_use
from ...storage.replacing import FileHeldError, turn_at
from .names import REPORT, is_ours
from .seal import unedited_files

_OTHER_PLACE = "choose another --out"


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turns what the system refuses into a message."""
    try:
        yield
    except FileHeldError as error:
        raise OutputError(held_open(folder / error.args[0])) from None
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)):
            raise OutputError(f"The disk is too full for {folder}. Free some space, or {_OTHER_PLACE}.") from None
        reason = error.strerror or error
        raise OutputError(f"Cannot write to {folder} ({reason}). Try again, or {_OTHER_PLACE}.") from None


def require_room(folder: Path, names: Iterable[str]) -> None:
    with writing_to(folder):
        for path in (folder / name for name in names):
            existing = next(place for place in path.absolute().parents if place.exists())
            if not existing.is_dir():
                raise OutputError(f"{existing} is a file, so no report can go under it. Choose another --out.")
            if reason := in_use(path):
                raise OutputError(reason)
            if path.exists() and not is_ours(path):
                advice = f"Move it, or {_OTHER_PLACE}."
                raise OutputError(f"{path} was not written by labreduce, or was saved over since. {advice}")


def write_report(
    folder: Path,
    contents: Mapping[str, bytes],
    inputs: Collection[Path] = (),
    part: str = "",
    earlier: Callable[[Path], Iterable[str]] = unedited_files,
) -> None:
    """Into the folder, or its subfolder `part`. A new page removes the `earlier` files that it no longer has."""
    place, prefix = folder / part, f"{part}/" * bool(part)
    with writing_to(folder), turn_at(folder) as replace:
        require_room(place, contents)
        read = {path.resolve() for path in inputs}
        removed = [
            prefix + name
            for name in (earlier(place) if REPORT in contents else ())
            if name not in contents and is_ours(place / name) and (place / name).resolve() not in read
        ]
        replace({prefix + name: content for name, content in contents.items()}, removed)
