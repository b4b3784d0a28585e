"""What is found out about a table while it is worked on: by row, and as a whole."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import Reason, Refusals, refuse, show
from stockbound.tables.numbers import Parsed
from stockbound.tables.table import Table


class Remarks:
    """Refusals and notes for some rows, and notices. Hand ``refusals`` to the models too."""

    def __init__(self, rows: int) -> None:
        self.refusals = Refusals(rows)
        self.notices: list[str] = []
        self._notes: list[tuple[NDArray[np.intp], str | list[str]]] = []
        self._watched: Table | None = None

    def __len__(self) -> int:
        return len(self.refused)

    @property
    def refused(self) -> NDArray[np.bool_]:
        return self.refusals.mask

    def start_from(self, table: Table) -> "Remarks":
        """Take over what reading found in a table of the same rows."""
        self.notice(*table.notices)
        self._watched = None if table.options.faults is None else table
        for flaw in table.flaws:
            if flaw.refuses:
                self.refuse_with(flaw.rows, flaw.text)
            else:
                self.note(flaw.rows, flaw.text)
        return self

    def notice(self, *texts: str) -> None:
        """Say something, once, about the whole table."""
        self.notices += [text for text in dict.fromkeys(texts) if text not in self.notices]

    def note(self, rows: Any, text: Reason, *values: Any) -> None:
        """Remark on ``rows``, a mask or indexes. ``text`` and ``values`` are as for ``refuse``."""
        rows = np.asarray(rows)
        if rows.dtype == bool:
            rows = np.flatnonzero(np.broadcast_to(rows, len(self)))
        if not rows.size:
            return
        if isinstance(text, str) and not values:
            self._notes.append((rows, text))
            return
        word = text if callable(text) else _template(text)
        picked = [np.broadcast_to(value, len(self))[rows].tolist() for value in values]
        self._notes.append((rows, [word(*row) for row in zip(*picked, strict=True)]))

    def refuse(self, bad: Any, reason: Reason, *values: Any) -> None:
        refuse(self.refusals, bad, reason, *values)
        if self._watched is not None:  # a row keeps one reason, but may have several bad cells
            refuse(these := Refusals(len(self)), bad, reason, *values)
            self._watched.blame(these.reasons())

    def refuse_with(self, bad: Any, reason: str) -> None:
        """Refuse for a reason that may quote the user's text, and so is no template."""
        self.refuse(bad, lambda: reason)

    def refuse_each(self, reasons: Mapping[int, str]) -> None:
        """Refuse these rows, each for its own reason."""
        bad = np.zeros(len(self), dtype=bool)
        bad[list(reasons)] = True
        self.refuse(bad, reasons.__getitem__, np.arange(len(self)))

    def accept(self, parsed: Parsed) -> NDArray[Any]:
        """A column's values, with its faulty rows refused."""
        self.notice(*parsed.notices)
        if parsed.faulty.any():
            self.refuse(parsed.faulty, parsed.reason, np.arange(len(self)))
        return parsed.values

    def inherit(self, other: "Remarks", source: NDArray[np.integer]) -> None:
        """Give each row the remarks on row ``source`` of ``other``; -1 is none."""
        self.refuse((source >= 0) & other.refused[source], other.refusals.reasons().get, source)
        notes = other.notes()[source]
        self.note((source >= 0) & (notes != ""), lambda note: note, notes)
        self.notices[:0] = [notice for notice in other.notices if notice not in self.notices]

    def reasons_by(
        self, group: NDArray[np.integer], table: Table | None = None, name: str = "the history"
    ) -> dict[int, str]:
        """For each group of rows, its first refusal, after the row's number in ``table``."""
        reasons: dict[int, str] = {}
        for row, reason in self.refusals.reasons().items():
            if group[row] >= 0 and group[row] not in reasons:
                where = "" if table is None else f"Row {table.row_numbers[row]} of {name}: "
                reasons[int(group[row])] = where + reason
        return reasons

    def notes(self) -> NDArray[Any]:
        """Each row's notes as one text."""
        notes = np.full(len(self), "", dtype=object)
        for rows, text in self._notes:
            earlier = notes[rows]
            earlier[earlier != ""] += " "
            notes[rows] = earlier + np.array(text if type(text) is list else [text], dtype=object)
        return notes


def _template(text: str) -> Callable[..., str]:
    return lambda *values: text.format(*(v if isinstance(v, str) else show(v) for v in values))
