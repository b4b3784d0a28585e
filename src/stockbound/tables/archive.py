"""Opening a zipped workbook, with a quick refusal of one that is damaged, locked or too large."""

import os
import zipfile

from stockbound import limits
from stockbound.errors import FileError
from stockbound.files import FilePath

ZIP_START = b"PK\x03\x04"
OLE_START = b"\xd0\xcf\x11\xe0"


_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def open_archive(path: FilePath) -> zipfile.ZipFile:
    """The zip file of an .xlsx, .xlsm or .ods, or a :class:`FileError` that says why not."""
    if first_bytes(path) == OLE_START:
        ole_contents(path)
        raise FileError(f"Cannot read {path}: it is in the old .xls format. Save it as .xlsx.")
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise damage_error(path) from error
    try:
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise password_error(path)
        size = sum(member.file_size for member in archive.infolist())
        plausible = max(limits.PART_BYTES, limits.UNZIP_RATIO * os.path.getsize(path))
        limits.check_bytes(f"Unzipped, {path}", size, min(plausible, limits.UNZIPPED_BYTES))
    except FileError:
        archive.close()
        raise
    return archive


def first_bytes(path: FilePath) -> bytes:
    """The four bytes that tell a file's kind. Refuses what is not a readable file."""
    if os.path.isdir(path):
        raise FileError(f"Cannot read {path}: it is a folder. Give a file name.")
    if os.path.exists(path) and not os.path.isfile(path):
        raise FileError(f"Cannot read {path}: it is not a saved file. Save the table first.")
    try:
        with open(path, "rb") as stream:
            return stream.read(4)
    except FileNotFoundError:
        raise FileError(f"Cannot read {path}: there is no such file.") from None
    except PermissionError:
        raise FileError(
            f"Cannot read {path}: another program has locked it, or you may not read it."
        ) from None
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror or error}.") from error


def ole_contents(path: FilePath) -> bytes:
    """A file in the container of .xls, which also holds any .xlsx that has a password."""
    limits.check_bytes(str(path), os.path.getsize(path), limits.XLS_BYTES)
    with open(path, "rb") as stream:
        contents = stream.read()
    if _ENCRYPTED in contents:
        raise password_error(path)
    return contents


def password_error(path: FilePath) -> FileError:
    """The refusal of an encrypted workbook."""
    return FileError(
        f"Cannot read {path}: it is protected by a password. Save a copy without the password."
    )


def damage_error(path: FilePath) -> FileError:
    """The refusal of a file that no parser can read."""
    return FileError(
        f"Cannot read {path}: it is damaged, was not copied to its end, or is not a workbook. "
        "If Excel can open it, save it from there under a new name."
    )
