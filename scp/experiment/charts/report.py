"""Write the report: each figure's files, their numbers, and the page."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from scp.experiment.charts import comparisons, page, sheets
from scp.experiment.charts.measures import MEASURES, Curves, Measure
from scp.experiment.charts.options import Options
from scp.experiment.charts.pens import Pens
from scp.experiment.charts.sheets import Grid, Panel
from scp.experiment.charts.variables import SIZE, Setting, Variable, variables_of
from scp.experiment.results import Results, csv_line, families_of
from scp.experiment.store import FIGURES, PAGE, SUMMARY
from scp.io.atomic import write_file
from scp.messages import InputError, first_few, note, stage
from scp.plot.lettering import MISSING_GLYPH
from scp.plot.printing import figure_bytes

MOST_PANELS = 120
"""The panels that are drawn of one measure against one variable."""
_SIZES_IN_A_PANEL = 3
_SUMMARY_HEADER = (
    "measure",
    "network",
    "pattern",
    "method",
    "size",
    "seeds",
    "mean",
    "low",
    "high",
)


def write_report(results: Results, options: Options) -> Path:
    """Write the report into the results' folder, and return its page."""
    if not results.rows:
        raise InputError(f"{results.folder}: no run has finished, so there is nothing to report")
    try:
        (results.folder / FIGURES).mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written: {error.strerror}") from None
    report = _Report(results, options)
    sections, parts = report.sections(), [page.opening(results)]
    with stage("Drawing the report", len(sections)) as advance:
        for section in sections:
            parts.append(section())
            advance(1)
    write_file(results.folder / SUMMARY, report.summary())
    parts.append(page.closing(results))
    write_file(results.folder / PAGE, (f"{part}\n".encode() for part in parts))
    present = {path.name for path in (results.folder / FIGURES).glob("[!.]*")}
    if older := sorted(present - report.written):
        note(f"{results.folder / FIGURES} also keeps older files: {first_few(older, limit=3)}")
    return results.folder / PAGE


class _Report:
    def __init__(self, results: Results, options: Options) -> None:
        self.folder, self.options, self.written = results.folder, options, set[str]()
        self.rows = comparisons.with_shared_bounds(results.rows)
        self.families, self.methods = families_of(results), {row.method for row in results.rows}
        self.measures = list(MEASURES)
        if len(self.methods) > 1:
            baseline = comparisons.choose_baseline(self.rows)
            self.measures.insert(1, comparisons.paired(self.rows, baseline))
        self.by_size = {m.name: m.curves(self.rows, SIZE, self.families) for m in self.measures}

    def sections(self) -> list[Callable[[], str]]:
        """What draws each part of the page. The first variable's figures have the plain names."""
        first, *others = variables = variables_of(self.rows)
        if not all(any(each.spots(row) for each in variables) for row in self.rows):
            others.append(_unswept(variables))
        sections = [partial(self._curves, m, first, m.name) for m in self.measures]
        if len(self.methods) > 1:
            sections[2:2] = [partial(self._profile, of) for of in ("length", "time")]
        for variable in others:
            sections += [
                partial(self._curves, m, variable, f"{m.name}-by-{variable.name}")
                for m in self.measures
                if not m.is_about_size
            ]
        return list(sections)

    def summary(self) -> Iterator[bytes]:
        has_fleets = any(row.vehicles for row in self.rows)
        yield csv_line([*_SUMMARY_HEADER, *["vehicles"] * has_fleets])
        for measure, settings in self.by_size.items():
            for (network, pattern, vehicles, *_), curves in settings.items():
                for method, means in curves.means.items():
                    for size, seeds, mean, _, low, high in zip(*means, strict=True):
                        numbers = [float(x) if np.isfinite(x) else None for x in (mean, low, high)]
                        names = [measure, network, pattern, method, int(size), int(seeds)]
                        yield csv_line([*names, *numbers, *[vehicles] * has_fleets])

    def _curves(self, measure: Measure, variable: Variable, name: str) -> str:
        by_size = self.by_size[measure.name]
        curves = by_size if variable is SIZE else measure.curves(self.rows, variable, self.families)
        panels, remarks = _panels(curves)
        if not panels:
            return ""
        pictures, step = [], sheets.capacity(self.options)
        for start in range(0, len(panels), step):
            shown = panels[start : start + step]
            grid = sheets.grid_for(len(shown), len({p.name.pattern for p in shown}), self.options)
            draw = partial(sheets.curve_figure, measure, variable, shown)
            picture = self._save(f"{name}-{start // step + 1}" if start else name, grid, draw)
            if not self.options.title:
                names = [
                    f"{sheets.letter(i) * (len(shown) > 1)} {p.name}" for i, p in enumerate(shown)
                ]
                picture = picture._replace(key="; ".join(names).strip())
            pictures.append(picture)
        is_first = name == measure.name
        table = page.table_of(measure, by_size, self.rows, self.families) if is_first else ""
        heading = (
            measure.title if variable is SIZE else f"{measure.title}, against {variable.label}"
        )
        text = " ".join([measure.caption, *remarks])
        return page.section(heading, text, pictures, table)

    def _profile(self, of: str) -> str:
        if not (ratios := comparisons.profile(self.rows, of)):
            return ""
        name = "profile" if of == "length" else f"profile_{of}"
        draw = partial(sheets.profile_figure, ratios, of)
        text = (
            f"On what share of the instances each method’s {of} is within a margin of the best "
            "method’s. A higher curve is better, and a failed run is never within it. Only the "
            "instances that every method has tried count."
        )
        picture = self._save(name, sheets.grid_for(1, 1, self.options), draw)
        return page.section(f"Performance profile of the {of}", text, [picture], "")

    def _save(
        self, name: str, grid: Grid, draw: Callable[[Grid, Pens, Options], Figure]
    ) -> page.Picture:
        """Write the figure in each format."""
        options = self.options
        with sheets.styled(grid, options.style), warnings.catch_warnings():
            warnings.filterwarnings("ignore", MISSING_GLYPH)  # The page has the names in full.
            figure = draw(grid, Pens(self.methods), options)
            files = {f: figure_bytes(figure, f, options.dpi) for f in {"png", *options.formats}}
        for ending in options.formats:
            write_file(self.folder / FIGURES / f"{name}.{ending}", [files[ending]])
            self.written.add(f"{name}.{ending}")
        return page.Picture(name, files["png"], grid.width)


def _unswept(variables: list[Variable]) -> Variable:
    """The size, for the rows that take part in no sweep, which would otherwise be drawn nowhere."""
    return SIZE._replace(
        spots=lambda row: [] if any(each.spots(row) for each in variables) else SIZE.spots(row)
    )


def _panels(settings: Mapping[Setting, Curves]) -> tuple[list[Panel], Sequence[str]]:
    """A panel for each setting but for its size, and what the reader must know of omissions."""
    sizes = sorted({setting.size for setting in settings if setting.size}, reverse=True)
    picks = np.linspace(0, len(sizes) - 1, min(len(sizes), _SIZES_IN_A_PANEL)).astype(int)
    shown = [sizes[pick] for pick in picks]
    groups: dict[Setting, dict[Setting, Curves]] = defaultdict(dict)
    for setting in settings:
        name = setting._replace(size=None) if len(sizes) > 1 else setting
        if setting.size is None or setting.size in shown:
            groups[name][setting] = settings[setting]
    panels = [
        Panel(name, dict(sorted(group.items(), key=lambda item: -(item[0].size or 0))))
        for name, group in groups.items()
    ]
    remarks = [f"{len(shown)} of the {len(sizes)} sizes are drawn."] * (len(shown) < len(sizes))
    if len(panels) > MOST_PANELS:
        remarks.append(f"The first {MOST_PANELS} of {len(panels):,} panels are drawn.")
    return panels[:MOST_PANELS], remarks and [*remarks, f"{SUMMARY} has all the means."]
