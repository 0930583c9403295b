"""Console output that survives a closed pipe or an encoding that lacks some characters."""

import codecs
import os
import sys
from typing import TextIO

from .errors import printable

_PLAIN = {"σ": "sigma_", "α": "alpha", "ⁿ": "^n", "²": "2", "³": "3", "±": "+/-"}


class Console:
    """The standard streams, and the errors so far."""

    def __init__(self) -> None:
        self.errors: list[str] = []
        self.lost_output = False
        codecs.register_error("bayesplast", _in_plain_letters)
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="bayesplast")

    def show(self, text: object) -> None:
        if error := _print(text, sys.stdout):
            self.lost_output = True
            if not isinstance(error, BrokenPipeError):
                self.fail(f"standard output: {error.strerror}: send it somewhere else.")

    def note(self, text: str) -> None:
        _print(printable(text), sys.stderr)

    def fail(self, error: object) -> None:
        self.errors.append(printable(error))
        self.note(f"error: {error}")


def _print(text: object, stream: TextIO | None) -> OSError | None:
    """Print, and return the error if that fails.

    A stream that has failed is redirected to the null device. Otherwise Python would report the
    failure again as it exits.
    """
    try:
        if stream:
            print(text, file=stream, flush=True)
    except OSError as error:
        assert stream
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return error
    return None


def _in_plain_letters(error: UnicodeError) -> tuple[str, int]:
    from anyascii import anyascii

    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(_PLAIN.get(c) or anyascii(c) or "?" for c in letters), error.end
