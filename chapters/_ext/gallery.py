"""Show the notebooks' figures on other pages: in the gallery, and singly in the manual.

For a single figure, write a ``container`` with the class ``figure-of`` and the figure's label as
its second class. Its text is the caption.
"""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.nodes import make_refnode

SHOWS = {
    1: "The noise in the stress, calibrated",
    2: "The noise in stress and strain, calibrated",
    3: "The posterior of E beside least squares, as measurements come in",
    4: "Elastic lines from one measurement, and from ten",
    5: "How far the prior decides the MAP",
    6: "A pooled posterior beside the scatter of the specimens",
    7: "Samples of perfect plasticity's posterior",
    8: "Perfect plasticity's 95% ellipse, and its band of curves",
    9: "What a correlated prior does to the covariance, with one specimen",
    10: "What a correlated prior does to the covariance, with ten specimens",
    11: "A wrong model's thin band, which misses the truth",
    12: "Samples of linear hardening's posterior",
    13: "Linear hardening's 95% ellipsoid, and its band of curves",
    14: "The band of power-law hardening",
    15: "The posterior of E, with and without strain noise",
    16: "The elastic band from one measurement, with and without strain noise",
    17: "The elastic band from ten measurements, with and without strain noise",
    18: "Perfect plasticity's samples and ellipse, with both noises",
    19: "Perfect plasticity's band, with and without strain noise",
    20: "Linear hardening's samples and ellipsoid, with both noises",
    21: "Linear hardening's band, with and without strain noise",
    22: "Power-law hardening's band, with and without strain noise",
}


def fill_containers(app: Sphinx, doctree: nodes.document, page: str) -> None:
    for container in doctree.findall(nodes.container):
        classes = container["classes"]
        if "gallery" in classes:
            container.children = []
            container.extend([card(app, page, number) for number in SHOWS])
        elif "figure-of" in classes:
            container.insert(0, linked_image(app, page, label=classes[1]))


def card(app: Sphinx, page: str, number: int) -> nodes.paragraph:
    title = nodes.inline(text=f"Figure {number}: {SHOWS[number]}")
    return linked_image(app, page, f"fig-paper-{number}", title)


def linked_image(app: Sphinx, page: str, label: str, *after: nodes.Node) -> nodes.paragraph:
    """A copy of a figure's image, as a link to the chapter that drew it."""
    chapter, anchor, _ = app.env.domaindata["std"]["labels"][label]
    figure = app.env.get_doctree(chapter).ids[anchor]
    content = [next(figure.findall(nodes.image)).deepcopy(), *after]
    return nodes.paragraph("", "", make_refnode(app.builder, page, chapter, anchor, content))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", fill_containers)
    return {"parallel_read_safe": True}
