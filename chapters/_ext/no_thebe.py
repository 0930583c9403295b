"""Switch off Thebe, which Jupyter Book always loads.

It would put outside addresses on every page, and it declares its script twice, which is an error.
"""

from sphinx.application import Sphinx


def setup(app: Sphinx) -> dict[str, bool]:
    app.setup_extension("sphinx_thebe")
    for listeners in list(app.events.listeners.values()):
        for listener in list(listeners):
            name = f"{listener.handler.__module__}.{getattr(listener.handler, '__name__', '')}"
            # Its style sheet stays linked, so that must still be copied.
            if name.startswith("sphinx_thebe.") and "static_path" not in name:
                app.disconnect(listener.id)
    return {"parallel_read_safe": True}
