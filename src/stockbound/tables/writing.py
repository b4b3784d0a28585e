"""Saving reports, as CSV or as a workbook."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from stockbound import __version__
from stockbound.errors import FileError
from stockbound.files import FilePath, check_writable, replacing
from stockbound.tables.formats.delimited import write_csv
from stockbound.tables.report import Report


def check_destination(path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Refuse a name that is not .csv or .xlsx, cannot be written, or is one of the inputs."""
    for source in inputs:
        if os.path.exists(path) and os.path.exists(source) and os.path.samefile(path, source):
            other = f"{Path(path).stem}-result.xlsx"
            raise FileError(
                f"Cannot save {path}: it is the input, which would be lost. Choose another name, "
                f"such as {other}."
            )
    if Path(path).suffix.lower() not in (".csv", ".xlsx") and not os.path.isdir(path):
        raise FileError(f"Cannot save {path}: the name must end in .csv or .xlsx.")
    check_writable(path)


def write_reports(path: FilePath, reports: Sequence[Report]) -> None:
    """Save one sheet a report in an .xlsx, or the first report alone in a .csv.

    A workbook ends with a sheet that gives the glossaries and the first report's notices.
    """
    check_destination(path)
    with replacing(path) as draft:
        if Path(path).suffix.lower() == ".csv":
            write_csv(draft, reports[0].table)
        else:
            from stockbound.tables.formats.xlsx_output import write_xlsx

            write_xlsx(draft, [*reports, *_about(reports)])


def _about(reports: Sequence[Report]) -> list[Report]:
    lines = [item for report in reports for item in report.glossary.items()]
    lines += [("Notice", notice.strip()) for notice in reports[0].notices]
    if not lines:
        return []
    lines.append(("Made by", f"Stockbound {__version__}"))
    topics, texts = zip(*dict.fromkeys(lines), strict=True)
    return [Report.of("About", {"topic": topics, "explanation": texts})]
