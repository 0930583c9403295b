"""A progress bar that shows itself only on long runs."""

import os
from collections.abc import Iterable
from typing import Any


def progress_bar(steps: Iterable[Any] | None = None, **options: Any) -> Any:
    """A tqdm bar on standard error after two seconds, unless ``BAYESPLAST_PROGRESS=0``."""
    from tqdm import tqdm

    hidden = os.environ.get("BAYESPLAST_PROGRESS") == "0"
    return tqdm(steps, delay=2, mininterval=0.5, leave=False, disable=hidden, **options)
