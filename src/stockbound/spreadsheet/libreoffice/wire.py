"""What Calc and the worker send each other, in the format of UNO's data streams.

A value is a tag and then a number, a text, a list of values, a grid, or the number of an error.
A message starts with its length. The errors in an answer are NaNs with that number in their low
bits, which is how Calc keeps them.
"""

import struct
from io import BytesIO
from typing import IO, Any

_NUMBER, _TEXT, _LIST, _GRID, _ERROR = range(5)
_NAN = 0x7FF8 << 48
_LONG_TEXT = 0xFFFF
_CODES = {
    "#NUM!": 503,
    "#VALUE!": 519,
    "#NULL!": 521,
    "#REF!": 524,
    "#NAME?": 525,
    "#DIV/0!": 532,
    "#N/A": 32767,
}
_ERRORS = {code: error for error, code in _CODES.items()}


def request(message: bytes) -> Any:
    """The one value in a message, with each error as its text."""
    value = _read(stream := BytesIO(message))
    if stream.read():
        raise ValueError("The message goes on after its end.")
    return value


def _read(stream: IO[bytes]) -> Any:
    def take(layout: str) -> Any:
        return struct.unpack(layout, stream.read(struct.calcsize(layout)))[0]

    tag = take(">b")
    if tag == _LIST:
        return [_read(stream) for _ in range(take(">i"))]
    if tag == _TEXT:
        length = take(">H")
        halves = stream.read(take(">i") if length == _LONG_TEXT else length)
        text = halves.replace(b"\xc0\x80", b"\0").decode(errors="surrogatepass")
        return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    if tag == _ERROR:
        return _ERRORS.get(take(">i"), "#VALUE!")
    number = take(">d")
    code = int.from_bytes(struct.pack(">d", number)[-2:])
    return number if number == number else _ERRORS.get(code, "#VALUE!")


def answer(value: Any) -> bytes:
    """A cell or a grid, ready to be sent."""
    body = _written(value)
    return struct.pack(">i", len(body)) + body


def _written(value: Any) -> bytes:
    if isinstance(value, list):
        start = struct.pack(">bii", _GRID, len(value), len(value[0]))
        return start + b"".join(_written(cell) for row in value for cell in row)
    if value in _CODES:
        return struct.pack(">bQ", _NUMBER, _NAN | _CODES[value])
    if not isinstance(value, str):
        return struct.pack(">bd", _NUMBER, value)
    # UNO takes the two halves of a character beyond U+FFFF one by one.
    halves = memoryview(value.encode("utf-16", "surrogatepass")).cast("H")[1:]
    text = "".join(map(chr, halves)).encode(errors="surrogatepass")
    if len(text) < _LONG_TEXT:
        return struct.pack(">bH", _TEXT, len(text)) + text
    return struct.pack(">bHi", _TEXT, _LONG_TEXT, len(text)) + text
