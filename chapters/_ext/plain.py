"""The plain edition: the chapters in ordinary Markdown, for JupyterLab, Colab and GitHub.

It is made from the stored outputs, so nothing is run. ``make notebooks`` calls this file.
"""

import ast
import copy
import json
import posixpath
import re
import shutil
import sys
from pathlib import Path
from typing import Any

import concordance
import pybtex.database
from repository import branch, repository, site
from source import locate
from sources import HEADING, Page, figure_of, pages, slug

Cell = dict[str, Any]

# Sphinx generates most of these pages, so they exist only in the built book.
_ONLY_BUILT = {f"chapters/reference/{name}" for name in ("api", "bibliography", "gallery")}
_GLUED = "application/papermill.record/text/plain"
_ROLE = re.compile(r"\{([\w:]+)\}`(.*?)`")
_TITLED = re.compile(r"(.*?) <(.*)>")
_LABEL = re.compile(r"^\(([\w-]+)\)=\n", re.M)
_LINK = re.compile(r"(?<=\]\()(?!https?:)([^()\s#]*)(?:#([^()\s]*))?(?=\))")
_DIRECTIVE = re.compile(r"^```\{([\w-]+)\} ?([^\n]*)\n(?::\w+:[^\n]*\n)*(.*?)^```$", re.M | re.S)


def file_name(page: str) -> str:
    return f"{page.removeprefix('chapters/')}.ipynb"


class Edition:
    """What one page needs to know of the others: results, labels and references."""

    def __init__(self, root: Path) -> None:
        self.root, self.all_pages = root, {page.name: page for page in pages(root)}
        self.pages = [page for page in self.all_pages.values() if page.name not in _ONLY_BUILT]
        self.references = pybtex.database.parse_file(root / "chapters/reference/references.bib")
        self.glued = {
            output["metadata"]["scrapbook"]["name"]: "".join(output["data"][_GLUED])
            for page in self.pages
            for cell in page.notebook["cells"]
            for output in cell.get("outputs", [])
            if _GLUED in output.get("data", {})
        }
        self.labels: dict[str, tuple[Page, str]] = {}  # each with the heading that it lies under
        for page in self.pages:
            heading = ""
            for cell in page.notebook["cells"]:
                text = "".join(cell["source"]) if cell["cell_type"] == "markdown" else ""
                for label in _LABEL.finditer(text):
                    self.labels[label[1]] = page, HEADING.findall(text[label.end() :])[0]
                heading = [heading, *HEADING.findall(text)][-1]
                if figure := figure_of(cell):
                    self.labels[figure["name"]] = page, heading

    def write(self, page: Page, path: Path) -> None:
        notebook = page.notebook | {"cells": _Conversion(self, page).cells()}
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(notebook, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


class _Conversion:
    """One page's cells, one after another."""

    def __init__(self, edition: Edition, page: Page) -> None:
        self.edition, self.page = edition, page
        self.cited: dict[str, str] = {}
        self.exercises = 0

    def cells(self) -> list[Cell]:
        cells = []
        for cell in self.page.notebook["cells"]:
            source, tags = "".join(cell["source"]), cell["metadata"].get("tags", [])
            if cell["cell_type"] == "markdown":
                cells.append(_markdown(cell["id"], self._text(source)))
            elif 'address = ""' in source:
                source = source.replace('address = ""', f'address = "{repository()}"')
                cells.append(_code(cell | {"source": source}, folded=True))
            elif "remove-cell" not in tags:
                cells.append(_code(cell, folded=bool({"hide-input", "hide-cell"} & {*tags})))
                if figure := figure_of(cell):
                    caption = self._text(figure["caption"])
                    caption = caption if caption.startswith("**") else f"**Figure.** {caption}"
                    cells.append(_markdown(f"{cell['id']}-caption", caption))
        if self.cited:
            listed = "\n".join(f"- {entry}" for entry in self.cited.values())
            cells.append(_markdown("references", f"## References\n\n{listed}"))
        return [cell for cell in cells if cell["source"]]

    def _text(self, text: str) -> str:
        if concordance.PLACEHOLDER in text:
            text = text.replace(concordance.PLACEHOLDER, concordance.tables(self.edition.root))
        text = _LINK.sub(
            self._link, _LABEL.sub("", re.sub(r' <a class="pdf-link".*</a>', "", text))
        )
        text = _DIRECTIVE.sub(self._directive, text)
        text = re.sub(r"^(.+)\n: ", r"- **\1:** ", text, flags=re.M)  # a list of definitions
        # Between double backticks, a role is being quoted.
        pieces = text.split("`` ")
        pieces[0] = _ROLE.sub(self._role, pieces[0])
        for i, piece in enumerate(pieces[1:], 1):
            quoted, ticks, rest = piece.rpartition(" ``")
            pieces[i] = quoted + ticks + _ROLE.sub(self._role, rest)
        return "`` ".join(pieces).strip()

    def _directive(self, match: re.Match[str]) -> str:
        name, argument, body = match[1], match[2], match[3].strip()
        if name == "exercise":
            self.exercises += 1
            return f"### Exercise {self.exercises}\n\n{body}"
        if name == "solution-start":
            return f"---\n\n**Solution {self.exercises}.** *Try it yourself before you read on.*"
        if name == "solution-end":
            return ""
        if name == "container":  # another page's figure, whose caption links to it
            return body
        if name == "admonition":
            return "\n".join(
                f"> {line}".strip() for line in [f"**{argument}**", "", *body.split("\n")]
            )
        raise ValueError(f"{self.page.name}: the plain edition has no form for {{{name}}}.")

    def _role(self, match: re.Match[str]) -> str:
        role, content = match.groups()
        titled = _TITLED.fullmatch(content)
        title, target = titled.groups() if titled else ("", content)
        if role == "glue:text":
            key = content.rpartition("::")[2].partition(":")[0]
            value = self.edition.glued[key]
            return ast.literal_eval(value) if value[0] in "'\"" else value
        if role in ("ref", "numref"):
            page, heading = self.edition.labels[target]
            return f"[{title or 'the figure'}]({self._address(page, heading)})"
        if role == "source":
            return f"[{title or f'`{target}`'}]({self._source(target)})"
        if role in ("cite:p", "cite:t"):
            links = "; ".join(self._cite(key.strip(), role) for key in content.split(","))
            return f"({links})" if role == "cite:p" else links
        raise ValueError(f"{self.page.name}: the plain edition has no form for {{{role}}}.")

    def _link(self, match: re.Match[str]) -> str:
        path, anchor = match.groups("")
        joined = posixpath.normpath(posixpath.join(posixpath.dirname(self.page.name), path))
        page = self.edition.all_pages[posixpath.splitext(joined)[0]] if path else self.page
        headings = {slug(heading): heading for heading in HEADING.findall(page.prose)}
        return self._address(page, headings[anchor] if anchor else "")

    def _address(self, page: Page, heading: str) -> str:
        """A lone download has no neighbours, so links lead to the book's site if that is known."""
        if page is not self.page and (site() or page.name in _ONLY_BUILT):
            anchor = re.sub(r"[^a-z0-9]+", "-", heading.lower()).strip("-")  # as docutils has it
            return f"{site() or self._relative('../html')}/{page.name}.html#{anchor}".rstrip("#")
        path = "" if page is self.page else self._relative(file_name(page.name))
        anchor = heading.replace(" ", "-").replace("(", "%28").replace(")", "%29")
        return f"{path}#{anchor}".rstrip("#") or "#"

    def _source(self, name: str) -> str:
        module, anchor = locate(name)
        path = module.replace(".", "/")
        if site():
            return f"{site()}/_modules/{path}.html#{anchor}"
        return self._relative(f"../../lib/{path}.py")

    def _relative(self, path: str) -> str:
        """From this notebook to a path that is given from the edition's folder."""
        return "../" * file_name(self.page.name).count("/") + path

    def _cite(self, key: str, role: str) -> str:
        entry = self.edition.references.entries[key]
        fields = {name: _without_braces(value) for name, value in entry.fields.items()}
        names = [_without_braces(" ".join(p.last_names)) for p in entry.persons["author"]]
        who = " and ".join(names) if len(names) <= 2 else f"{names[0]} et al."
        year = fields.get("year", "n.d.")
        url = fields.get("url") or ("doi" in fields and f"https://doi.org/{fields['doi']}")
        where = fields.get("journal") or fields.get("note") or ""
        described = f"{', '.join(names)} ({year}). *{fields['title']}*. {where}".rstrip(". ")
        self.cited[key] = f"{described}. <{url}>" if url else f"{described}."
        label = f"{who}, {year}" if role == "cite:p" else f"{who} ({year})"
        return f"[{label}]({url or '#References'})"


def _without_braces(text: str) -> str:
    return text.replace("{", "").replace("}", "").replace("--", "–")


def _markdown(name: str, text: str) -> Cell:
    return {"cell_type": "markdown", "id": name, "metadata": {}, "source": text}


def _code(cell: Cell, folded: bool) -> Cell:
    cell = copy.deepcopy(cell)
    cell["metadata"] = {"jupyter": {"source_hidden": True}} if folded else {}
    cell["outputs"] = [out for out in cell["outputs"] if _GLUED not in out.get("data", {})]
    return cell


def write_edition(root: Path, folder: Path) -> None:
    """All the notebooks, and the two files from which Binder builds their environment.

    A notebook that the reader has changed since it was written is left as it is.
    """
    edition, originals = Edition(root), folder / ".originals"
    for page in edition.pages:
        path, original = (place / file_name(page.name) for place in (folder, originals))
        if path.exists() and original.exists() and path.read_bytes() != original.read_bytes():
            print(f"Kept {path}, which you have changed. Delete it to get a new one.")
            continue
        edition.write(page, path)
        original.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, original)
    shutil.copy(root / ".binder/runtime.txt", folder)
    origin = f"git+{repository()}@{branch()}" if repository() else root.resolve().as_uri()
    (folder / "requirements.txt").write_text(f"bayesplast[book] @ {origin}\n", encoding="utf-8")


if __name__ == "__main__":
    write_edition(Path(__file__).parents[2], Path(sys.argv[1]))
