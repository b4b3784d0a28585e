"""The errors that a user can cause. Each message says where, what, and what would work."""


class StockboundError(Exception):
    """Base of every error that is shown as a message instead of a traceback."""


class InputError(StockboundError, ValueError):
    """Facts, targets, options or table contents that cannot be right."""


class FileError(StockboundError):
    """A file that cannot be read or written. Whatever was on disk is still whole."""
