"""The ``stockbound`` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from stockbound import __version__
from stockbound.cli.commands import (
    backtest,
    costs,
    doctor,
    install,
    new,
    new_product,
    plan,
    recalc,
    replenish,
)
from stockbound.cli.flags_file import take_flags
from stockbound.cli.wording import as_flags
from stockbound.errors import StockboundError
from stockbound.messages import message_of, worded

NOTHING_DONE = 2


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="stockbound",
        description="Reorder points that meet the service target under every demand "
        "distribution that fits what you know.",
        epilog="Exit status: 0 all done; 1 output written, but some rows or cells were refused; "
        "2 nothing done. 'stockbound COMMAND --help' explains a command.",
    )
    parser.add_argument("--version", action="version", version=f"stockbound {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (replenish, plan, backtest, costs, new_product, new, recalc, install, doctor):
        module.register(commands)
    parser.set_defaults(commands=commands.choices)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows console cannot print every SKU name
    parser, words = build_parser(), sys.argv[1:] if argv is None else list(argv)
    try:
        if words and words[0] in (commands := parser.get_default("commands")):
            take_flags(commands[words[0]], words[1:])
        arguments = parser.parse_args(words)
        return arguments.run(arguments)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (StockboundError, OSError) as error:
        message = worded(message_of(error), as_flags)
    except MemoryError:
        message = "The computer ran out of memory. Split the input into smaller files."
    except KeyboardInterrupt:
        message = "Stopped. No file was left half written."
    print(f"stockbound: {message}", file=sys.stderr)
    return NOTHING_DONE
