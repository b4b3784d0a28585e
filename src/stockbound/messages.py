"""Messages whose advice is data, so that each way of running Stockbound words it in its own terms.

A reader says which setting would help. The command then names a flag, Python a keyword, and a
button a cell. Where a setting is out of the user's reach, its sentence is left out.

>>> message = "The date is unclear." + advice("If the day comes first, {}.", date_order="dmy")
>>> print(message)
The date is unclear. If the day comes first, pass options=ReadOptions(date_order='dmy').
>>> worded(message, lambda settings: None)
'The date is unclear.'
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

Settings = Mapping[str, Any]
Voice = Callable[[Settings], str | None]
"""Words the making of some settings as an order, such as "add --period week"; None if it cannot."""

_READING: tuple[str, ...] = ("sheet", "encoding", "separator", "decimal", "date_order")
_READING += ("service_level", "columns", "ignore", "active", "inactive")


class Advice(NamedTuple):
    """A sentence with ``{}`` for the order to make ``settings``. A value of None undoes one."""

    sentence: str
    settings: Settings
    otherwise: str
    """What to say where the settings cannot be made."""

    def worded(self, voice: Voice) -> str:
        order = voice(self.settings)
        if order is None:
            return self.otherwise
        before, _, after = self.sentence.partition("{}")
        return before + (order if before else order[0].upper() + order[1:]) + after


class Message(str):
    """Text and advice, joined with ``+``. As a string it speaks to a Python programmer."""

    parts: tuple[str | Advice, ...]

    def __new__(cls, *parts: str | Advice) -> "Message":
        flat = [each for part in parts for each in getattr(part, "parts", [part])]
        message = super().__new__(cls, _joined(flat, in_python))
        message.parts = tuple(flat)
        return message

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)


def advice(sentence: str, otherwise: str = "", /, **settings: Any) -> Message:
    """A sentence to add to a message; see :class:`Advice`."""
    return Message(Advice(sentence, settings, otherwise))


def message_of(error: Exception) -> str:
    """An error's message, with its advice still as data."""
    return error.args[0] if error.args and isinstance(error.args[0], Message) else str(error)


def worded(message: str, voice: Voice) -> str:
    """A message as plain text."""
    return _joined(list(message.parts), voice) if isinstance(message, Message) else message


def in_python(settings: Settings) -> str:
    """The voice of ``sb.plan``."""
    if undone := [name for name, value in settings.items() if value is None]:
        return f"leave out {' and '.join(undone)}"
    keywords = [f"{name}={value!r}" for name, value in settings.items()]
    return "pass " + ", ".join(
        f"options=ReadOptions({keyword})" if name in _READING else keyword
        for name, keyword in zip(settings, keywords, strict=True)
    )


def _joined(parts: list[str | Advice], voice: Voice) -> str:
    text = ""
    for part in parts:
        if isinstance(part, str):
            text += part
        elif sentence := part.worded(voice):
            text = f"{text.rstrip()} {sentence}".lstrip()
    return text
