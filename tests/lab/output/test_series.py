"""The table of a series, its warnings, its CSV files and the top of its report."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure

from bayesplast import lab
from bayesplast.book import machine
from bayesplast.lab import plots
from bayesplast.lab.output.overview import overview, shared_warnings


@pytest.fixture(scope="module")
def results():
    """Two whole tests, and one that stops before it yields."""
    coupon = machine.Coupon.of(machine.EXAMPLE)
    a, b, c = (
        machine.simulate(coupon, machine.WhiteNoise(), machine.Rupture(), seed=seed)
        for seed in range(3)
    )
    c = lab.Specimen(c.strain[:120], c.stress[:120])
    named = zip((a, b, c), ("a", "<b>", "c"), strict=True)
    return [lab.measure(replace(test, name=name), extrapolate=0.3) for test, name in named]


@pytest.fixture(scope="module")
def folder(results, tmp_path_factory):
    lab.save(results, folder := tmp_path_factory.mktemp("series"))
    return folder


def rows_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_the_table_has_the_mean_and_sd_of_the_values_that_there_are(results):
    table = overview(results)
    column = dict(zip(table.header, zip(*table.rows, strict=True), strict=True))
    moduli = [result.E.mean / 1e3 for result in results]
    expected = [*moduli, np.mean(moduli), np.std(moduli, ddof=1)]
    np.testing.assert_allclose(np.array(column["E"], dtype=float), expected, atol=0.051)
    assert column["Rm"][2] == "-" and "ReH" not in column
    assert float(column["Rm"][3]) == pytest.approx((results[0].Rm + results[1].Rm) / 2, abs=0.051)
    assert [bool(mark) for mark in column["warnings"][:3]] == [False, False, True]


def test_warnings_that_differ_in_numbers_are_one_and_none_is_lost(results):
    texts = [("slip of -0.3%", "column 2", "column 3"), ("slip of +1.25%", "column 2"), ("other",)]
    doubted = [replace(r, warnings=w) for r, w in zip(results, texts, strict=True)]
    assert [(w.who, w.text) for w in shared_warnings(doubted)] == [
        ("a, <b>", "slip of -0.3% (These figures are for a.)"),
        ("a, <b>", "column 2"),
        ("a", "column 3"),
        ("c", "other"),
    ]
    assert [row[-1] for row in overview(doubted).rows[:3]] == ["[1][2][3]", "[1][2]", "[4]"]


def test_the_csv_files_hold_what_was_measured(results, folder):
    first, _, elastic = rows_of(folder / "results.csv")
    a = results[0]
    expected = [a.E.mean, a.E.low, a.E.high, a.Rp02.mean, a.Rp02.low, a.Rp02.high, None, None]
    expected += [a.Rm, a.Ag, a.A, a.n.mean, a.n.low, a.n.high]
    assert [float(c) if c else None for c in [*first.values()][1:-1]] == pytest.approx(expected)
    assert elastic["Rp02_mpa"] == "" and "No yield" in elastic["warnings"]

    points = [[*row.values()] for row in rows_of(folder / "flow-curves.csv")]
    assert {point[0] for point in points} == {"a", "<b>"}
    own, flow = np.array([point[1:] for point in points if point[0] == "a"]).T, a.extrapolated
    expected = [flow.plastic_strain, flow.mean, flow.low, flow.high]
    np.testing.assert_allclose(own[:4].astype(float), expected, rtol=1e-6)
    assert tuple(own[4]) == flow.source


def test_the_report_opens_with_the_table_and_links_each_row_to_its_folded_working(folder):
    page = BeautifulSoup((folder / "report.html").read_text(encoding="utf-8"), "html.parser")
    links = page.select_one("h1 + div table").select("a")
    assert [link.text for link in links] == ["a", "<b>", "c"] and not page.select("b")
    for link in links:
        fold = page.select_one(link["href"]).find_parent("details")
        assert link.text in fold.summary.text and not fold.has_attr("open") and fold.img
    assert len(page.select("body > figure img")) == 2


@pytest.mark.parametrize("copies", [1, 4])
def test_the_plots_hold_every_specimen(results, copies):
    recorded, flow, *_ = plots.all_curves(results * copies, Figure()).axes
    assert (len(recorded.lines), len(flow.lines)) == (3 * copies, 2 * copies)
    np.testing.assert_allclose(flow.lines[1].get_ydata(), results[1].flow.mean)
    panels = {ax.get_ylabel(): ax for ax in plots.side_by_side(results, None, Figure()).axes}
    expected = [[1, results[0].Rm], [2, results[1].Rm]]
    np.testing.assert_allclose(panels["Rm (MPa)"].lines[0].get_xydata(), expected)


def test_labels_stay_in_the_figure_when_specimens_are_nearly_alike():
    steel = machine.Coupon.of(machine.EXAMPLE)
    records = [machine.simulate(steel, machine.WhiteNoise(), seed=seed) for seed in range(3)]
    figure = plots.side_by_side([lab.measure(record) for record in records], figure=Figure())
    figure.draw_without_rendering()
    assert min(ax.yaxis.label.get_window_extent().x0 for ax in figure.axes) >= 0
