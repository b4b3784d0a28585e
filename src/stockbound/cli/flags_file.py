"""Flags that are kept in a file, so that next week's command is one short line."""

import argparse
import re
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from stockbound.errors import FileError, InputError

FLAG = "--flags"
FORMAT = 1
"""Raise it when a line of an older file would mean something else."""
_VERSION = re.compile(r"format\s+(\S+)", re.I)
_FILES = ("FILE", "OUT", "ITEMS", "SKUS", "HISTORY", "TEMPLATE")
_LARGEST = 1_000_000
_QUOTES = str.maketrans("\u201c\u201d\u201e", '"""')


def add_flags_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        FLAG, metavar="FILE", help="take further flags from a file; those typed here win"
    )


def take_flags(command: argparse.ArgumentParser, words: Sequence[str]) -> None:
    """If ``words`` name a file of flags, make those the defaults of ``command``."""
    finder = argparse.ArgumentParser(add_help=False, exit_on_error=False)
    finder.add_argument(FLAG, action="append", default=[])
    if not any(FLAG in action.option_strings for action in command._actions):
        return
    try:
        paths = finder.parse_known_args([w for w in words if w not in ("--f", "--")])[0].flags
    except argparse.ArgumentError:
        return  # the command itself says what is wrong
    for path in paths:
        _read(command, Path(path))


def _read(command: argparse.ArgumentParser, path: Path) -> None:
    actions = [a for a in command._actions if a.dest not in ("help", "flags")]
    needed = {action: (action.required, action.nargs) for action in actions}
    for action in actions:
        action.required, action.nargs = False, action.nargs if action.option_strings else "?"
    for number, line in enumerate(_text(path).splitlines(), 1):
        where = f"{path}, line {number}"
        if version := _VERSION.fullmatch(line.strip()):
            if version[1] != str(FORMAT):
                raise InputError(
                    f"{where}: this Stockbound reads format {FORMAT}, not {version[1]:.20}. If a "
                    "later one made the file, upgrade this one."
                )
        elif line.strip() and not line.lstrip().startswith("#"):
            given = _parse(command, line, where)
            for action in actions:
                if (value := getattr(given, action.dest)) != action.default:
                    is_file = str(action.metavar).startswith(_FILES) and isinstance(value, str)
                    if not action.option_strings and action.default is not None:
                        raise InputError(
                            f"{where}: '{value:.40}' is a second table. Start each flag with --, "
                            "and put double quotes round a value that has spaces."
                        )
                    action.default = str(path.parent / value) if is_file else value
    for action, (required, nargs) in needed.items():
        if action.default is None:
            action.required, action.nargs = required, nargs


def _parse(command: argparse.ArgumentParser, line: str, where: str) -> argparse.Namespace:
    def error(message: str) -> NoReturn:
        raise InputError(
            f"{where}: {message}. Write flags as you would type them, such as --fill-rate 95%."
        )

    words = shlex.shlex(line.translate(_QUOTES), posix=True)
    words.whitespace_split, words.quotes, words.escape, words.commenters = True, '"', "", ""
    try:
        split = list(words)
    except ValueError:
        error("a double quote is not closed")
    usual, command.error = command.error, error  # type: ignore[method-assign]
    try:
        given = command.parse_args(split)
    finally:
        command.error = usual  # type: ignore[method-assign]
    if given.flags:
        error("one file of flags cannot name another")
    return given


def _text(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            contents = stream.read(_LARGEST + 1)
    except OSError as error:
        raise FileError(f"Cannot read the flags in {path}: {error.strerror}.") from None
    wide = contents.startswith((b"\xff\xfe", b"\xfe\xff"))
    if len(contents) > _LARGEST or (b"\0" in contents and not wide):
        raise FileError(f"{path} is no file of flags. Make one in a text editor such as Notepad.")
    try:
        return contents.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeError:  # as Notepad may save it
        return contents.decode("cp1252", errors="replace")
