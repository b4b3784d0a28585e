"""``python -m stockbound``."""

from stockbound.cli.main import main

raise SystemExit(main())
