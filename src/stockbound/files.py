"""Saving so that a kill, a full disk or a locked file leaves the old file whole."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from stockbound.errors import FileError

FilePath = str | os.PathLike[str]


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield an empty file beside ``path``, which takes its place once it is complete."""
    target = Path(os.path.realpath(path))
    check_writable(path)
    draft = target.with_name(f".{target.name[:80]}.{secrets.token_hex(4)}.tmp")
    try:
        draft.touch(exist_ok=False)
        yield draft
        with draft.open("rb+") as stream:
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise FileError(f"Cannot save {path}: {_cause(error)} Nothing was changed.") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def check_writable(path: FilePath) -> None:
    """Refuse a destination that cannot work, before any time is spent on its contents."""
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise FileError(f"Cannot save {path}: the folder {target.parent} does not exist.")
    if target.is_dir():
        raise FileError(f"Cannot save {path}: it is a folder. Give a file name.")
    if not target.exists():
        return
    if not os.access(target, os.W_OK):
        raise FileError(f"Cannot save {path}: it is read-only. Save under another name.")
    # Outside Windows an open workbook is not locked; only these markers show that it is in use.
    for marker in (f"~${target.name}", f".~lock.{target.name}#"):
        if target.with_name(marker).exists():
            raise FileError(
                f"Cannot save {path}: it is open in Excel or LibreOffice. Close it, or save under "
                f"another name. If it is not open, delete the leftover file {marker} beside it."
            )


def _cause(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "the disk is full. Free some space, or save elsewhere."
    if isinstance(error, PermissionError):
        return "it is open in Excel, or the folder is read-only. Close it, or save elsewhere."
    return f"{error.strerror or error}."
