"""All or nothing: an export is written to a hidden folder, and moved into place only when whole."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from solver_core._files import can_overwrite, scratch_folder


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """Give the path to write instead of `target`. What is written beside it is published too."""
    target = target.resolve()  # write through a link, not over it
    with scratch_folder(target.parent) as scratch:
        drafts, replaced = scratch / "new", scratch / "old"
        drafts.mkdir()
        replaced.mkdir()
        yield drafts / target.name
        _publish(drafts, target.parent, replaced)


def discard(draft: Path) -> None:
    """Clean up after `staged` from outside it."""
    shutil.rmtree(draft.parents[1], ignore_errors=True)


def _publish(drafts: Path, folder: Path, replaced: Path) -> None:
    """Move the tree `drafts` into `folder`, or else put back everything as it was."""
    entries = sorted(drafts.rglob("*"))
    files = [entry for entry in entries if entry.is_file()]
    for file in files:
        # Some file systems report a full disk only now.
        with file.open("rb+") as stream:
            os.fsync(stream.fileno())
    with ExitStack() as undo:
        for index, entry in enumerate(entries):
            place = folder / entry.relative_to(drafts)
            if entry.is_dir():
                if not place.is_dir():
                    place.mkdir()
                    undo.callback(place.rmdir)
            elif place.exists():
                _prepare_to_replace(place, entry)
                if len(files) > 1:  # one file needs no way back, and so is never absent
                    undo.callback(place.replace(replaced / str(index)).replace, place)
                entry.replace(place)
            else:
                undo.callback(entry.replace(place).unlink)
        undo.pop_all()


def _prepare_to_replace(old: Path, new: Path) -> None:
    if not old.is_file():
        raise OSError(errno.EEXIST, f"{old.name} is taken by something other than a file")
    if not can_overwrite(old):
        raise OSError(errno.EACCES, f"{old.name} is read-only, or open in another program")
    with suppress(OSError):  # a memory stick may keep no permissions
        shutil.copymode(old, new)
