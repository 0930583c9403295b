import re
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

HTML = Path(__file__).parents[2] / "_build" / "html"
pytestmark = pytest.mark.skipif(not HTML.exists(), reason="the book is not built: run make book")


@pytest.fixture(scope="module")
def pages():
    paths = (HTML / "chapters").rglob("*.html")
    return {path: BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser") for path in paths}


def test_all_22_figures_have_an_image_and_a_place_in_the_gallery(pages):
    figures = [
        (figure, path)
        for path, page in pages.items()
        for figure in page.select("figure[id^=fig-paper-]")
    ]
    assert sorted(int(f["id"].split("-")[-1]) for f, _ in figures) == list(range(1, 23))
    gallery = HTML / "chapters" / "reference" / "gallery.html"
    for figure, path in figures:
        image = (path.parent / figure.img["src"]).resolve()
        assert image.read_bytes().startswith(b"\x89PNG")
        assert f"Figure {figure['id'].split('-')[-1]}." in figure.figcaption.text
        link = pages[gallery].select_one(f".gallery a[href$='{path.name}#{figure['id']}']")
        assert (gallery.parent / link.img["src"]).resolve() == image


def test_no_markup_or_progress_bar_is_left_on_a_page(pages):
    for path, page in pages.items():
        if path.parent.name != "reference":
            assert not re.search(r"\{(glue|ref|cite)|it/s|evaluations/s", page.article.text), path
