import csv
import json
import shutil
from dataclasses import asdict
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import scp
from scp import experiment
from scp.experiment.charts.statistics import as_share, curve, fit, on_log_scale

VERSION_1 = Path(__file__).with_name("v1")


def curve_of(samples):
    return curve((size, value) for size, values in samples.items() for value in values)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


def test_bands_are_the_intervals_of_student_and_wilson():
    values = [3.0, 1.0, 4.0, 1.0, 5.0]
    means = curve_of({10: values, 20: [2.0]})
    assert (means.low[0], means.high[0]) == pytest.approx(
        stats.ttest_1samp(values, 0).confidence_interval()
    )
    assert np.isnan(means.low[1])
    shares = as_share(curve_of({10: [1.0] * 7 + [0.0]}))
    assert (*shares.low, *shares.high) == pytest.approx(
        stats.binomtest(7, 8).proportion_ci(method="wilson")
    )


def test_a_band_on_log_axes_stays_above_zero_and_covers_the_mean_of_skewed_values():
    rng = np.random.default_rng(0)
    bands = on_log_scale(curve_of({size: rng.exponential(2, 20) for size in range(1, 401)}))
    assert 0.92 < np.mean((bands.low < 2) & (bands.high > 2)) < 0.98
    assert on_log_scale(curve_of({10: [0.0, 0.0, 9.0]})).low[0] > 0


def test_the_fitted_interval_covers_the_true_exponent():
    rng = np.random.default_rng(0)
    sizes = (10, 100, 1000, 10_000)
    fits = [
        fit(curve_of({m: 3 * max(m, 100) ** 0.5 * rng.normal(1, 0.2, 12) for m in sizes}))
        for _ in range(100)
    ]
    assert 90 <= sum(abs(law.exponent - 0.5) < law.margin for law in fits) < 100
    assert np.median([law.scale for law in fits]) == pytest.approx(3, rel=0.05)
    zigzag = fit(curve_of({10: [1.0, 1.001], 100: [50.0, 50.01], 1000: [1.0, 1.001]}))
    assert zigzag.margin > 1
    assert fit(curve_of({10: [1.0], 20: [0.0]})) is None


def test_a_version_1_folder_opens_whole():
    results = experiment.load(VERSION_1)
    lines = (VERSION_1 / "results.csv").read_text().splitlines()
    for row, cells in zip(results.rows, csv.DictReader(lines), strict=True):
        for column, cell in cells.items():
            value = asdict(row)[column]
            assert value == (cell if isinstance(value, str) else float(cell) if cell else None)
    saved = json.loads((VERSION_1 / "manifest.json").read_text())
    assert {key: results.manifest[key] for key in saved} == saved
    assert (len(results.rows), len(results.failed)) == (10, 1)
    assert results.limits["line:1", "uniform"].length == pytest.approx(1 / 3, abs=1e-3)


def test_the_report_is_drawn_from_saved_results_and_keeps_names_as_text(tmp_path):
    folder, name = shutil.copytree(VERSION_1, tmp_path / "copy"), "@<script>$_^$&amp;東京"
    for file, cell in (("results.csv", "'" + name), ("manifest.json", name)):
        text = (folder / file).read_text().replace("line:1", cell)
        (folder / file).write_text(text, "utf-8")

    page = Page(experiment.report(folder))

    assert name in page.text
    assert "1 failed" in page.text
    assert "script" not in page.tags
    drawn = {path.stem for path in folder.glob("figures/*.pdf")}
    assert drawn >= {"ratio", "gap", "optimal", "cycles", "length", "empty", "time"}
    assert page.tags.count("img") == len(drawn)
    summary = list(csv.DictReader((folder / "summary.csv").read_text("utf-8").splitlines()))
    rows = [row for row in experiment.load(folder).rows if row.status == "ok"]
    for line in summary:
        assert line["network"] == "'" + name
    lengths = [line for line in summary if line["measure"] == "length"]
    assert len(lengths) == 5
    for line in lengths:
        own = [r for r in rows if (r.method, r.size) == (line["method"], int(line["size"]))]
        assert float(line["mean"]) == pytest.approx(np.mean([r.length / r.size for r in own]))


def test_a_folder_without_results_has_no_report(tmp_path):
    with pytest.raises(scp.InputError, match="holds no experiment"):
        experiment.report(tmp_path)
