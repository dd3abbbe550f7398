"""The report: figures as PNG and PDF, their numbers, and a page that needs no other file."""

import base64
import io
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

import matplotlib.style
import msgspec
import numpy as np

from scp.experiment import figures
from scp.experiment.figures import Panel
from scp.experiment.measures import MEASURES, Measure
from scp.experiment.results import Family, Manifest, Results, Row, csv_line, run_of
from scp.experiment.spec import Spec
from scp.experiment.statistics import CONFIDENCE, fit
from scp.experiment.store import FIGURES, PAGE, SUMMARY
from scp.io.atomic import write_file
from scp.messages import InputError, stage

_DPI = 150
_FAILURES_LISTED = 50
_SUMMARY_HEADER = "measure,network,pattern,method,size,seeds,mean,low,high"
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


def write_report(results: Results) -> Path:
    """Write the report into the results' folder, and return its page."""
    if not results.rows:
        raise InputError(f"{results.folder}: no run has finished, so there is nothing to report")
    manifest = msgspec.convert(results.manifest, Manifest)
    groups = _by_family(results, manifest)
    try:
        (results.folder / FIGURES).mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written: {error.strerror}") from None
    parts, summary = [_opening(results, manifest)], [csv_line(_SUMMARY_HEADER.split(","))]
    with stage("Drawing the report", len(MEASURES)) as advance:
        for measure in MEASURES:
            panels = [Panel(family, measure.curves(rows)) for family, rows in groups]
            parts.append(_section(measure, panels, _save_figure(measure, panels, results.folder)))
            summary.extend(_summary_lines(measure, panels))
            advance(1)
    write_file(results.folder / SUMMARY, summary)
    parts.append(_closing(results, manifest))
    write_file(results.folder / PAGE, (f"{part}\n".encode() for part in parts))
    return results.folder / PAGE


def _by_family(results: Results, manifest: Manifest) -> list[tuple[Family, list[Row]]]:
    families = {(family.network, family.pattern): family for family in manifest.families}
    groups: dict[tuple[str, str], list[Row]] = {names: [] for names in families}
    for row in results.rows:
        groups.setdefault((row.network, row.pattern), []).append(row)
    return [
        (families.get(names) or Family(network=names[0], pattern=names[1], fingerprint=""), rows)
        for names, rows in groups.items()
        if rows
    ]


def _save_figure(measure: Measure, panels: list[Panel], folder: Path) -> bytes:
    """Write the figure in both formats, and return the PNG."""
    png, pdf = io.BytesIO(), io.BytesIO()
    with matplotlib.style.context(["default", figures.STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The page has the names in full.
        figure = figures.draw(measure, panels)
        figure.savefig(png, format="png", dpi=_DPI)
        figure.set_layout_engine("none")  # Reuse the layout, which takes half of the time.
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    write_file(folder / FIGURES / f"{measure.name}.png", [png.getvalue()])
    write_file(folder / FIGURES / f"{measure.name}.pdf", [pdf.getvalue()])
    return png.getvalue()


def _summary_lines(measure: Measure, panels: list[Panel]) -> Iterable[bytes]:
    for family, curves in panels:
        for method, means in curves.items():
            for size, seeds, mean, _, low, high in zip(*means, strict=True):
                numbers = [float(x) if np.isfinite(x) else None for x in (mean, low, high)]
                names = [measure.name, family.network, family.pattern, method]
                yield csv_line([*names, int(size), int(seeds), *numbers])


def _opening(results: Results, manifest: Manifest) -> str:
    spec = manifest.specs[manifest.starts[-1].spec]
    title = escape(spec.name or "Stacker Crane experiment")
    counts = [f"{len(results.rows) - len(results.failed):,} runs finished"]
    if results.failed:
        counts.append(f"<strong>{len(results.failed):,} failed</strong> and are left out")
    if missing := len(set(spec.runs()) - set(map(run_of, results.rows))):
        counts.append(f"<strong>{missing:,} are still to do</strong>")
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>{_CSS}</style>\n<h1>{title}</h1>\n"
        f"<p>{escape(spec.description)}</p>\n<p>{'; '.join(counts)}. Points are means over seeds, "
        f"and bands their {CONFIDENCE:.0%} confidence intervals. Exponents are fitted to the "
        f"larger sizes, as the tables say. The numbers are in {SUMMARY}.</p>"
    )


def _section(measure: Measure, panels: list[Panel], png: bytes) -> str:
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    table = ""
    if measure.is_fitted:
        fits = [
            (family.network, family.pattern, method, law, f"{law.sizes[0]:,} to {law.sizes[-1]:,}")
            for family, curves in panels
            for method, means in curves.items()
            if (law := fit(means))
        ]
        table = _table(("network", "pattern", "method", "exponent", "fitted on M"), fits)
    elif measure.is_length:
        header = ("network", "pattern", "mean trip", "earth mover’s", "limit", "at the largest M")
        table = _table(header, [_limit_cells(panel) for panel in panels])
    return (
        f"<h2>{measure.title}</h2>\n<p>{measure.caption}</p>\n"
        f'<img alt="{measure.axis} against M" src="{source}">\n{table}'
    )


def _limit_cells(panel: Panel) -> list[str]:
    family, limit = panel.family, panel.family.limit
    seen = ", ".join(f"{means.mean[-1]:.5g} ({method})" for method, means in panel.curves.items())
    if limit is None:
        cells = ["", "", family.limit_failure or "not computed yet"]
    else:
        error = 2 * limit.loaded_error + limit.empty_error
        length = f"{limit.length:.5g} ± {error:.2g} {family.unit}"
        cells = [f"{limit.loaded:.5g}", f"{limit.empty:.5g}", length]
    return [family.network, family.pattern, *cells, seen]


def _closing(results: Results, manifest: Manifest) -> str:
    parts = []
    if failed := results.failed:
        listed = [(run_of(row), row.error) for row in failed[:_FAILURES_LISTED]]
        parts += ["<h2>Failed runs</h2>", _table(("run", "error"), listed)]
        if len(failed) > len(listed):
            parts.append(f"<p>results.csv has {len(failed) - len(listed):,} more.</p>")
    runs = Counter(row.machine for row in results.rows)
    machines = [
        (f"{runs[index]:,}", m.hardware(), ", ".join(map(" ".join, m.versions.items())))
        for index, m in enumerate(manifest.machines)
    ]
    parts += ["<h2>How it was made</h2>", _table(("runs", "hardware", "versions"), machines)]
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


def _table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    lines = ["<table>", line("th", header), *(line("td", row) for row in rows), "</table>"]
    return "\n".join(lines) if rows else ""
