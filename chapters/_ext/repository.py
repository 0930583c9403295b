"""Edit and launch buttons, if the build's environment says where the repository is."""

import os
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config


def theme_options() -> dict[str, Any]:
    address = os.environ.get("BOOK_REPOSITORY", "").rstrip("/")
    if not address and (name := os.environ.get("GITHUB_REPOSITORY")):
        address = f"{os.environ.get('GITHUB_SERVER_URL', 'https://github.com')}/{name}"
    launchers = {"notebook_interface": "jupyterlab", "binderhub_url": "https://mybinder.org"}
    if address.startswith("https://github.com/"):  # Colab opens no other host's notebooks
        launchers["colab_url"] = "https://colab.research.google.com"
    return {
        "repository_url": address,
        "repository_branch": os.environ.get("BOOK_BRANCH", "main"),
        "use_repository_button": bool(address),
        "use_edit_page_button": bool(address),
        "launch_buttons": launchers if address else {},
    }


def configure(_: Sphinx, config: Config) -> None:
    # The sidebar has a search box already.
    config.html_theme_options.update(theme_options(), navbar_persistent=[])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", configure)
    return {"parallel_read_safe": True}
