"""Convert a user's text to the characters that solvers accept."""

import re
from collections.abc import Iterable

from anyascii import anyascii

_LONGEST_STEM = 60  # of 80 characters, which leaves room for a prefix and a number


def plain(text: str) -> str:
    """One line of printable ASCII."""
    return " ".join(re.sub(r"[^ -~]", " ", anyascii(text)).split())


def labels(names: Iterable[str]) -> list[str]:
    """Distinct labels of capitals, digits and underscores, each starting with a letter."""
    taken: list[str] = []
    for number, name in enumerate(names, 1):
        stem = re.sub(r"[^A-Z0-9]+", "_", plain(name).upper()).strip("_")[:_LONGEST_STEM]
        if not stem[:1].isalpha():
            stem = f"M_{stem}"
        label = stem
        while label in taken:
            label, number = f"{stem}_{number}", number + 1
        taken.append(label)
    return taken
