"""``python -m bayesplast`` is the ``bayesplast`` command."""

from .lab.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
