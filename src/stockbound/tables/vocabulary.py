"""The words that files use, from ``words.ini`` and from the user's own list beside it."""

import configparser
import os
import re
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path

from stockbound.errors import InputError

VAGUE = "vague"
"""The line of a section whose words count only when nothing better is there."""

_OURS = Path(__file__).parents[1] / "words.ini"
_LONGEST_PHRASE, _LONGEST_WORD, _SHORTEST_STEM = 5, 40, 3
_COIN = re.compile("[$€£¥₹₩₽₺]")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """A header or a word without its case, accents, spaces and punctuation."""
    return "".join(c for c in unicodedata.normalize("NFKD", header.casefold()) if c.isalnum())


def keys_of(word: str) -> tuple[str, str]:
    """The keys of a listed word: as it is, and as typed without umlauts."""
    return header_key(word), header_key(word.lower().translate(_UMLAUTS))


def split_words(text: str) -> list[str]:
    """The key of each word in a text, which may be written as in OrderQty or PROMO_A."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", text))
    return [header_key(word) for word in re.findall(r"[^\W_]+", spaced)]


def phrase(text: str, known: Mapping[str, str]) -> list[tuple[str, str]]:
    """A text as runs of words, the longest first, each with its meaning; "" if it has none."""
    words, runs = split_words(text), []
    while words:
        joined = ((size, "".join(words[:size])) for size in range(_LONGEST_PHRASE, 0, -1))
        size, run = next(((size, run) for size, run in joined if run in known), (1, words[0]))
        runs.append((run, known.get(run, "")))
        words = words[size:]
    return runs


@lru_cache(maxsize=4096)
def senses(header: str) -> frozenset[str]:
    """What the words of a header say, as names of [sense NAME]; "" for a word that is not known.

    >>> sorted(senses("Quantity Fulfilled/Received")), sorted(senses("Wareneingangsmenge"))
    (['quantity', 'received'], ['quantity', 'received'])
    """
    known = _senses()
    found = {"coin"} if _COIN.search(header) else {"other"} if "%" in header else set()
    for run, sense in phrase(header.replace("#", " no "), known):
        found.update([sense] if sense else ["other"] if run.isdecimal() else _compound(run, known))
    return frozenset(found - {"filler"})


PACKS = ("box", "carton", "case", "pack", "dozen", "pallet")
"""The units that hold several of another."""


@cache
def _senses() -> dict[str, str]:
    packs = {key: "pack" for key, unit in meanings("unit").items() if unit in PACKS}
    return packs | meanings("sense")


def _compound(word: str, known: Mapping[str, str]) -> list[str]:
    """The senses of a word without its ending, or of its stems, or of the last stem alone."""

    def stems(rest: str) -> list[str] | None:
        if rest in known:
            return [known[rest]]
        for cut in range(len(rest) - 2, 1, -1):
            head, tail = rest[:cut], rest[cut:]
            if head in known and (cut >= _SHORTEST_STEM or head in ("un", "po", "we")):
                for each in (tail, tail.removeprefix("s"), tail.removeprefix("n")):
                    if (len(each) >= _SHORTEST_STEM or each == "nr") and (more := stems(each)):
                        return [known[head], *more]
        return None

    if len(word) > _LONGEST_WORD:
        return [""]
    for ending in ("s", "es", "e", "en", "er") if len(word) > 5 else ():
        if word.removesuffix(ending) in known:
            return [known[word.removesuffix(ending)]]
    last = (known[word[cut:]] for cut in range(2, len(word) - 4) if word[cut:] in known)
    return stems(word) or ["", next((s for s in last if s in ("status", "quantity", "money")), "")]


def own_words() -> Path | None:
    """The user's list, if there is one."""
    if named := os.environ.get("STOCKBOUND_WORDS"):
        return Path(named)
    path = Path(os.path.expanduser("~/stockbound-words.ini"))
    return path if path.is_file() else None


def listed(section: str, vague: bool = False) -> list[str]:
    """A section's words in order, the user's first: either its vague ones or the others."""
    return [
        word
        for sections in _lists()
        for line, words in sections.get(section, {}).items()
        if (line == VAGUE) == vague
        for word in words
    ]


def is_word(section: str, text: str) -> bool:
    """Whether a text is one of a section's words."""
    return header_key(text) in meanings(*section.split(" ", 1))


@cache
def meanings(family: str, only: str | None = None) -> dict[str, str]:
    """By the key of each word of the sections "FAMILY NAME", that name. The user's words win."""
    return {
        key: section.partition(" ")[2]
        for sections in reversed(_lists())
        for section, lines in sections.items()
        if section.startswith(f"{family} ") and only in (None, section.partition(" ")[2])
        for words in lines.values()
        for word in words
        for key in keys_of(word)
    }


@cache
def _lists() -> list[dict[str, dict[str, list[str]]]]:
    ours, path = _read(_OURS), own_words()
    if path is None:
        return [ours]
    own = _read(path)
    if unknown := [section for section in own if section not in ours]:
        raise InputError(
            f"{path} has a section [{unknown[0]}], which means nothing. The sections are those of "
            f"{_OURS}, such as [header quantity] and [kind sale]."
        )
    return [own, ours]


def _read(path: Path) -> dict[str, dict[str, list[str]]]:
    parser = configparser.ConfigParser(interpolation=None, strict=False, delimiters="=")
    try:
        contents = path.read_bytes()
        try:
            parser.read_string(contents.decode("utf-8-sig"), path.name)
        except UnicodeError:  # as Notepad may save it
            wide = contents.startswith((b"\xff\xfe", b"\xfe\xff"))
            parser.read_string(contents.decode("utf-16" if wide else "cp1252"), path.name)
    except (OSError, UnicodeError, configparser.Error) as error:
        cause = getattr(error, "strerror", None) or " ".join(str(error).split())
        raise InputError(
            f"Cannot read the list of words {path}: {cause}. Under a line such as [kind sale], it "
            "takes lines such as: ours = first word, second word"
        ) from None
    return {
        " ".join(section.lower().split()): {
            line: [word for word in map(str.strip, re.split("[,\n]", words)) if header_key(word)]
            for line, words in parser.items(section)
        }
        for section in parser.sections()
    }
