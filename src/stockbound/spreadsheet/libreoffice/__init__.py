"""The extension that makes every function live in LibreOffice Calc.

Inside LibreOffice it is all Basic, in ``basic``, which asks one long-lived ``worker`` in this
Python. It avoids LibreOffice's own Python: that is an optional package on Linux, and it fails,
sometimes taking LibreOffice with it, when started from an activated virtual environment.
"""

from stockbound.spreadsheet.libreoffice.installation import diagnose, install, uninstall

__all__ = ["diagnose", "install", "uninstall"]
