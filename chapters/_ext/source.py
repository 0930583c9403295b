"""A role that links to the library's code: {source}`Noise.log_density`, or `text <name>`.

Sphinx's own roles lead to the reference page, and stay silent about a name that is gone.
"""

import re
from operator import attrgetter
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.roles import XRefRole
from sphinx.util.nodes import make_refnode

import bayesplast


class SourceRole(XRefRole):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        # A bare name is set as code, and a text of the author's as prose.
        self.innernodeclass = nodes.inline if self.has_explicit_title else nodes.literal
        return super().run()


def locate(name: str) -> tuple[str, str]:
    """The module that defines a name, and the name's anchor on that module's page."""
    found = attrgetter(name)(bayesplast)
    return found.__module__, found.__qualname__


def resolve(
    app: Sphinx, env: BuildEnvironment, node: pending_xref, text: nodes.Element
) -> nodes.reference | None:
    """The link, or None and so a warning: viewcode marks only what the reference documents."""
    name = node["reftarget"]
    if node["reftype"] != "source" or f"bayesplast.{name}" not in env.domaindata["py"]["objects"]:
        return None
    module, anchor = locate(name)
    page = "_modules/" + module.replace(".", "/")
    return make_refnode(app.builder, node["refdoc"], page, anchor, text, f"The source of {name}")


def correct_back_links(app: Sphinx, page: str, _: str, context: dict[str, Any], __: object) -> None:
    """viewcode assumes that all the names in a file are documented under one module."""
    documented = app.env.domaindata["py"]["objects"]

    def corrected(link: re.Match[str]) -> str:
        name = f"{page.removeprefix('_modules/').replace('/', '.')}.{link[2]}"
        same_end = (full for full in documented if full.endswith(f".{link[2]}"))
        candidates = [name, f"bayesplast.{link[2]}", *same_end]
        return link[1] + next(documented[full].node_id for full in candidates if full in documented)

    if page.startswith("_modules/") and "body" in context:
        start = r'(id="([\w.]+)">\s*<a class="viewcode-back" href="[^"#]*#)[^"]*'
        context["body"] = re.sub(start, corrected, context["body"])


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_role("source", SourceRole(warn_dangling=True))
    app.connect("missing-reference", resolve)
    app.connect("html-page-context", correct_back_links)
    return {"parallel_read_safe": True}
