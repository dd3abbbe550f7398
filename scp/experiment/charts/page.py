"""The report's page, which needs no other file."""

import base64
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from html import escape
from typing import NamedTuple

import msgspec
import numpy as np

from scp.experiment.charts.measures import LENGTH, Curves, Families, Measure
from scp.experiment.charts.statistics import CONFIDENCE, Curve, fit
from scp.experiment.charts.variables import Setting
from scp.experiment.recipes import is_plugin
from scp.experiment.results import Manifest, Results, Row, run_of
from scp.experiment.spec import Spec
from scp.experiment.store import SUMMARY
from scp.messages.html import html_table

_FAILURES_LISTED = 50
_SCREEN_DPI = 125
_CSS = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; max-width: 56rem; margin: 2rem auto;
  padding: 0 1rem; overflow-wrap: break-word }
h2 { font-size: 1.15rem; margin: 2.2rem 0 .3rem }
img { max-width: 100%; display: block; margin: 1rem auto }
table { border-collapse: collapse; margin: 1rem 0; font-variant-numeric: tabular-nums;
  font-size: 13px; display: block; overflow-x: auto }
th, td { text-align: left; padding: .2rem 1.2rem .2rem 0; border-bottom: 1px solid #ddd }
pre { white-space: pre-wrap; background: #f6f6f6; padding: .8rem }
"""


class Picture(NamedTuple):
    name: str
    png: bytes
    inches: float
    key: str = ""
    """What its panels show, if they have no titles."""


def opening(results: Results) -> str:
    manifest = msgspec.convert(results.manifest, Manifest)
    spec = manifest.specs[manifest.starts[-1].spec]
    title = escape(spec.name or "Stacker Crane experiment")
    counts = [f"{len(results.rows) - len(results.failed):,} runs finished"]
    if results.failed:
        counts.append(
            f"<strong>{len(results.failed):,} failed</strong>. Where a method failed on some "
            "seeds, the mean of the others may flatter it, and is only a cross beside its curve"
        )
    if missing := len(set(spec.runs()) - set(map(run_of, results.rows))):
        counts.append(f"<strong>{missing:,} are still to do</strong>")
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>{_CSS}</style>\n<h1>{title}</h1>\n"
        f"<p>{escape(spec.description)}</p>\n<p>{'. '.join(counts)}. Points are means over seeds, "
        f"and bands their {CONFIDENCE:.0%} confidence intervals. Exponents are fitted to the "
        f"larger sizes, as the tables say. The numbers are in {SUMMARY}.</p>"
    )


def section(heading: str, text: str, pictures: Sequence[Picture], table: str) -> str:
    images = [
        f'<img alt="{escape(heading)}" title="{escape(name)}" width="{inches * _SCREEN_DPI:.0f}" '
        f'src="data:image/png;base64,{base64.b64encode(png).decode()}">'
        + (f"<p>{escape(key)}</p>" if key else "")
        for name, png, inches, key in pictures
    ]
    return "\n".join([f"<h2>{escape(heading)}</h2>", f"<p>{escape(text)}</p>", *images, table])


def table_of(
    measure: Measure, settings: Mapping[Setting, Curves], rows: Sequence[Row], families: Families
) -> str:
    """The figures that go with a measure, from its curves against M."""
    if measure.is_fitted:
        fits = [
            (setting, method, law, f"{law.sizes[0]:,.0f} to {law.sizes[-1]:,.0f}")
            for setting, curves in settings.items()
            for method in curves.means
            if (law := fit(curves.whole(method)))
        ]
        return html_table(("setting", "method", "exponent", "fitted on M"), fits)
    if measure is LENGTH:
        header = ("setting", "mean trip", "earth mover’s", "limit", "at the largest M")
        return html_table(header, [_limit_cells(*each, families) for each in settings.items()])
    return _paired_table(measure, settings, rows) if measure.baseline else ""


def _limit_cells(setting: Setting, curves: Curves, families: Families) -> list[object]:
    family = families.get((setting.network, setting.pattern))
    seen = ", ".join(f"{means.mean[-1]:.5g} ({method})" for method, means in curves.means.items())
    if family is None or (limit := family.limit) is None:
        cause = "not known for a plug-in" if is_plugin(setting.pattern) else "not computed yet"
        return [setting, "", "", (family and family.limit_failure) or cause, seen]
    error = 2 * limit.loaded_error + limit.empty_error
    length = f"{limit.length:.5g} ± {error:.2g} {family.unit}"
    return [setting, f"{limit.loaded:.5g}", f"{limit.empty:.5g}", length, seen]


def _paired_table(measure: Measure, settings: Mapping[Setting, Curves], rows: Sequence[Row]) -> str:
    signs: dict[tuple[Setting, str], Counter[float]] = defaultdict(Counter)
    for row in rows:
        if row.status == "ok" and not np.isnan(value := measure.value(row)):
            signs[Setting(row.network, row.pattern, row.vehicles), row.method][np.sign(value)] += 1
    lines = [
        (setting, method, *(signs[setting, method][sign] for sign in (-1, 0, 1)), _last(means))
        for setting, curves in settings.items()
        for method, means in curves.means.items()
        if method != measure.baseline
    ]
    return html_table(
        ("setting", "method", "shorter", "equal", "longer", "at its largest M"), lines
    )


def _last(means: Curve) -> str:
    mean, margin = 100 * means.mean[-1], 100 * (means.high[-1] - means.mean[-1])
    return f"{mean:+.3g}%" + (f" ± {margin:.2g}%" if np.isfinite(margin) else "")


def closing(results: Results) -> str:
    manifest, parts = msgspec.convert(results.manifest, Manifest), []
    if failed := results.failed:
        listed = [(run_of(row), row.error) for row in failed[:_FAILURES_LISTED]]
        parts += ["<h2>Failed runs</h2>", html_table(("run", "error"), listed)]
        if len(failed) > len(listed):
            parts.append(f"<p>results.csv has {len(failed) - len(listed):,} more.</p>")
    runs = Counter(row.machine for row in results.rows)
    machines = [
        (f"{runs[index]:,}", m.hardware(), ", ".join(map(" ".join, m.versions.items())))
        for index, m in enumerate(manifest.machines)
    ]
    parts += ["<h2>How it was made</h2>", html_table(("runs", "hardware", "versions"), machines)]
    parts.append(html_table(("plug-in", "hash of its code"), list(manifest.plugins.items())))
    parts += [f"<pre>{escape(_spec_text(spec))}</pre>" for spec in manifest.specs]
    credits = dict.fromkeys(family.credit for family in manifest.families if family.credit)
    return "\n".join([*parts, *(f"<p>{escape(credit)}</p>" for credit in credits), "</html>"])


def _spec_text(spec: Spec) -> str:
    """The spec as JSON, a key on each line."""
    values = msgspec.to_builtins(spec)
    if spec.seeds == list(range(len(spec.seeds))):
        values["seeds"] = len(spec.seeds)
    lines = [
        f'"{key}": {msgspec.json.format(msgspec.json.encode(value), indent=0).decode()}'
        for key, value in values.items()
        if value
    ]
    return "{" + ",\n ".join(lines) + "}"
