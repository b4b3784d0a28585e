"""Spelling out the blanks that Calc would pass to a Basic function as the number 0.

A reference to a blank cell arrives as a reference. But an argument that is left out, and a blank
that a lookup found, arrive as 0. Both are rewritten to give "", which means the same in Excel.
"""

import re
from collections.abc import Container

_PIECE = re.compile(r"""("(?:[^"]|"")*"|'(?:[^']|'')*'|\{[^{}]*\}|[\w.]*\(|[;)])""")
_LOOKUP = re.compile(r"\b[HVX]?LOOKUP\(")
_GUARD = "IF(ISBLANK("


def with_blanks(formula: str, functions: Container[str]) -> str:
    """The formula, as Calc's API spells it, with the blanks in calls to ``functions`` made safe."""
    # For each open bracket: what opened it, and its arguments so far.
    calls = [("", [""])]
    for piece in _PIECE.split(formula):
        opener, arguments = calls[-1]
        if piece.endswith("("):
            calls.append((piece, [""]))
        elif piece == ";":
            arguments.append("")
        elif piece == ")" and len(calls) > 1:
            if opener[:-1].upper() in functions and arguments != [""]:
                arguments = [_safe(argument) for argument in arguments]
            calls.pop()
            calls[-1][1][-1] += f"{opener}{';'.join(arguments)})"
        else:
            arguments[-1] += piece
    return ";".join(calls[0][1]) if len(calls) == 1 else formula


def _safe(argument: str) -> str:
    text = argument.strip()
    if not text:
        return '""'
    if _LOOKUP.search(text) and not text.startswith(_GUARD):
        return f'{_GUARD}{text});"";{text})'
    return argument
