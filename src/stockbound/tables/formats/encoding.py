"""Telling how a text file's bytes are to be read."""

import codecs
import locale
import re
import sys
from pathlib import Path

from stockbound import limits
from stockbound.errors import FileError, InputError
from stockbound.messages import advice

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = [f"cp{n}" for n in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
# Western text has no long runs of accents, and no symbols inside its words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[^\W\d][¡-¬®-³¶-¿ˆ˜†‡‰][^\W\d]|\ufffd")  # noqa: RUF001
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_BLOCK = 1 << 20

# The handler for a file that is UTF-8 but for a few bytes, as when lines from Windows were added.
STRAY_BYTES = "stockbound-stray-bytes"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_western)


def find_encoding(path: Path, given: str | None) -> tuple[str, bool, str | None]:
    """The encoding, whether the file has a byte-order mark, and a notice if it is a guess."""
    with path.open("rb") as stream:
        head = stream.read(4096)
    marked = next((name for bom, name in _BOMS if head.startswith(bom)), None)
    encoding = marked or _named(given) or _wide(head) or "utf-8"
    if len(_CONTROL.findall(head.decode(encoding, "ignore"))) > max(4, len(head) // 25):
        raise FileError(
            f"Cannot read {path}: it is not a CSV file or a workbook, or it is damaged. "
            "Save it as .csv or .xlsx."
        )
    problem = _first_undecodable(path, encoding)
    if problem is None:
        return encoding, bool(marked), None
    text = problem.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - stray
    if encoding == "utf-8" and (marked or (not given and sound > stray)):
        notice = f"Some bytes of {path.name} are not UTF-8, and were read as code page cp1252."
        return encoding, bool(marked), notice
    if not marked and not given and encoding == "utf-8":
        encoding = _code_page(problem)
        if _first_undecodable(path, encoding) is None:
            doubt = advice("If names look wrong, {}.", encoding="NAME")
            return encoding, False, f"Read {path.name} as code page {encoding}." + doubt
    raise FileError(
        f"Cannot read {path}: it is not valid {encoding} text. Save it from Excel as CSV UTF-8."
        + advice("Or name its code page: {}, for example.", encoding="cp1250")
    )


def _named(given: str | None) -> str | None:
    if given is None:
        return None
    try:
        b"a".decode(given, "ignore")
    except (LookupError, ValueError):
        raise InputError(
            f"There is no encoding '{given}'. Usual ones are utf-8, utf-16, cp1252 and cp1250."
        ) from None
    name = codecs.lookup(given).name
    return {"utf-8-sig": "utf-8", "utf-16": "utf-16-le", "utf-32": "utf-32-le"}.get(name, name)


def _wide(head: bytes) -> str | None:
    """UTF-16 without a mark shows itself by the zero in every other byte."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _first_undecodable(path: Path, encoding: str) -> bytes | None:
    """The first block that is not text in this encoding. Also refuses an endless line."""
    decoder = codecs.getincrementaldecoder(encoding)()
    line, problem = 0, None
    with path.open("rb") as stream:
        while block := stream.read(_BLOCK):
            line = 0 if b"\n" in block or b"\r" in block else line + len(block)
            limits.check_bytes(f"A line of {path}", line, limits.LINE_BYTES)
            try:
                decoder.decode(block, final=not stream.peek(1))
            except UnicodeError:
                problem = problem or block
    return problem


def _code_page(block: bytes) -> str:
    """This computer's code page or the Western one, unless the text makes no sense in it."""
    local = codecs.lookup(locale.getencoding()).name if sys.platform == "win32" else "cp1252"
    if local not in ("cp1252", "utf-8"):
        return local
    sample = b"\n".join([line for line in block.splitlines() if not line.isascii()][:500])
    if not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][ A-~\x80-\xff]*", sample))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
