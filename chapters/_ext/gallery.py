"""Fill the gallery page with the paper's figures, as the chapters drew them."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.nodes import make_refnode

FIGURES = range(1, 23)


def fill_gallery(app: Sphinx, doctree: nodes.document, page: str) -> None:
    for gallery in doctree.findall(nodes.container):
        if "gallery" in gallery["classes"]:
            gallery.children = []
            gallery.extend([card(app, page, number) for number in FIGURES])


def card(app: Sphinx, page: str, number: int) -> nodes.paragraph:
    chapter, anchor, _ = app.env.domaindata["std"]["labels"][f"fig-paper-{number}"]
    figure = app.env.get_doctree(chapter).ids[anchor]
    title = f"Figure {number}: {app.env.titles[chapter].astext()}"
    content = [next(figure.findall(nodes.image)).deepcopy(), nodes.inline(text=title)]
    return nodes.paragraph("", "", make_refnode(app.builder, page, chapter, anchor, content))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", fill_gallery)
    return {"parallel_read_safe": True}
