"""A removed cell runs in the book, but not in the plain edition, and the reader never sees it."""

import ast
import json
import symtable
from pathlib import Path

import pytest

NOTEBOOKS = sorted((Path(__file__).parents[2] / "chapters").glob("**/[!.]*.ipynb"))
OWN_SCOPE = (ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def assigned(node):
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        yield node.name
    elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id
    elif not isinstance(node, OWN_SCOPE):
        for child in ast.iter_child_nodes(node):
            yield from assigned(child)


def globals_read(scope):
    yield from (s.get_name() for s in scope.get_symbols() if s.is_referenced() and s.is_global())
    for inner in scope.get_children():
        yield from globals_read(inner)


def taken_from_removed_cells(cells):
    """The names that a shown cell reads, and that a removed cell was the last to set."""
    hidden, found = set(), set()
    for source, is_removed in cells:
        for statement in ast.parse(source).body:
            written = set(assigned(statement))
            if is_removed:
                hidden |= written
                continue
            read = set(globals_read(symtable.symtable(ast.unparse(statement), "cell", "exec")))
            # A loop sets its own variables before it reads them.
            found |= hidden & (read if isinstance(statement, ast.Assign) else read - written)
            hidden -= written
    return found


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_no_shown_cell_depends_on_a_removed_one(path):
    cells = [
        ("".join(cell["source"]), "remove-cell" in cell["metadata"].get("tags", []))
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]
        if cell["cell_type"] == "code"
    ]
    assert taken_from_removed_cells(cells) == set()


def test_a_loop_that_overwrites_a_readers_variable_is_noticed():
    shown, loop, later = (
        ("chain = 1", False),
        ("for chain in fits: pass", True),
        ("f(chain)", False),
    )
    assert taken_from_removed_cells([shown, loop, later]) == {"chain"}
    assert taken_from_removed_cells([loop, shown, later]) == set()
