"""The book's pages as their source files have them, for the concordance and the plain edition."""

import json
import re
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

HEADING = re.compile(r"^#+ (.*)$", re.M)


class Page:
    """A notebook, or a Markdown file as a notebook of one cell."""

    def __init__(self, root: Path, name: str) -> None:
        self.name = name  # as in the table of contents
        notebook = root / f"{name}.ipynb"
        self.path = notebook if notebook.exists() else root / f"{name}.md"

    @cached_property
    def notebook(self) -> dict[str, Any]:
        text = self.path.read_text(encoding="utf-8")
        if self.path.suffix == ".ipynb":
            return json.loads(text)
        cell = {"cell_type": "markdown", "id": "text", "metadata": {}, "source": text}
        return {"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 5}

    @cached_property
    def prose(self) -> str:
        cells = self.notebook["cells"]
        return "\n\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")

    @property
    def title(self) -> str:
        return HEADING.findall(self.prose)[0]


def figure_of(cell: dict[str, Any]) -> dict[str, str] | None:
    return cell["metadata"].get("mystnb", {}).get("figure")


def parts(root: Path) -> dict[str, list[Page]]:
    """The pages in reading order, by the caption of their part. The first part has none."""
    contents = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))
    found = {"": [Page(root, contents["root"])]}
    for part in contents.get("parts", []):
        listed = [Page(root, chapter["file"]) for chapter in part["chapters"]]
        found.setdefault(part.get("caption", ""), []).extend(listed)
    return found


def pages(root: Path) -> list[Page]:
    return [page for part in parts(root).values() for page in part]


def slug(heading: str) -> str:
    """The anchor by which MyST knows a heading."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
