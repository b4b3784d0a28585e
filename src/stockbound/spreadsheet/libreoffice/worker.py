"""The process that computes for Calc. It serves one connection, so it cannot outlive Calc."""

import os
import re
import secrets
import socket
import threading
import time
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from stockbound.cells import CellError
from stockbound.spreadsheet.calling import call
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.libreoffice import wire
from stockbound.spreadsheet.libreoffice.blanks import with_blanks

_WAIT = 20  # seconds for Calc to connect


def answer(question: str, arguments: list[Any]) -> Any:
    """A function's result, or for Documents.bas the row, column and text of some formulas."""
    if question in CATALOGUE:
        function = CATALOGUE[question]
        if arguments[len(function.arguments) :] == [""]:
            arguments = arguments[:-1]  # the spare one, by which too many are noticed
        return call(function, *arguments)
    if question != "formulas":
        return CellError.NAME
    rows, names = arguments[0], {name.upper() for name in arguments[1]}
    picked = []
    for row, texts in enumerate(rows):
        for column, text in enumerate(texts):
            formula = text[1:-1] if text.startswith("{") else text
            mended = with_blanks(formula, CATALOGUE)
            if mended != formula or names.intersection(re.findall(r"[\w.]+", formula.upper())):
                picked.append([row, column, mended])
    return picked or ""


def serve(connection: socket.socket) -> None:
    requests: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        try:
            with connection.makefile("rb") as stream, suppress(OSError):
                while length := int.from_bytes(stream.read(4)):
                    requests.put(stream.read(length))
        finally:
            os._exit(0)  # also in the middle of a long calculation

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            reply = wire.answer(answer(*wire.request(requests.get())))
        except Exception:  # one cell's trouble must not stop the others
            reply = wire.answer(CellError.VALUE)
        connection.sendall(reply)


def await_calc() -> socket.socket:
    """Listen on this computer only, until someone who knows the password connects."""
    password, deadline = secrets.token_hex(16), time.monotonic() + _WAIT
    expected = wire.answer(password)
    with socket.create_server(("127.0.0.1", 0)) as server:
        print(server.getsockname()[1], password, flush=True)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # nobody reads what a solver prints
        while (left := deadline - time.monotonic()) > 0:
            server.settimeout(left)
            with suppress(OSError):
                connection, _ = server.accept()
                connection.settimeout(2)
                with connection.makefile("rb", buffering=0) as stream:
                    given = b"".join(stream.read(1) or b"" for _ in expected)
                if secrets.compare_digest(given, expected):
                    connection.settimeout(None)
                    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    return connection
                connection.close()
    raise SystemExit(1)


if __name__ == "__main__":
    serve(await_calc())
