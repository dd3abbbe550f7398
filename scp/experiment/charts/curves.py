"""Draw the means of a measure against a variable, on one pair of axes."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator, ScalarFormatter

from roadmatch.arrays import Bools, Floats
from scp.experiment.charts.labels import Entry, set_ticks, shortened
from scp.experiment.charts.measures import EVERY_METHOD, Curves, Measure, in_order
from scp.experiment.charts.pens import DASHES, Pens
from scp.experiment.charts.statistics import Curve, Fit, fit
from scp.experiment.charts.variables import SIZE, Setting, Variable

_BAND = 0.16
_FAILED: dict[str, Any] = {"linestyle": "", "marker": "x", "markeredgewidth": 1.2}
_FIT: dict[str, Any] = {"linestyle": (0, (1, 1.5)), "marker": ""}
_LOG_SPAN = 8  # Positive values get a log axis if the largest is this many times the least.


class Drawn(NamedTuple):
    """What a legend has to explain."""

    methods: list[str]
    fits: dict[str, Fit]
    """The exponents, if there is one setting."""
    missing: dict[str, str]
    """The methods that have no curve, each with the reason."""
    others: dict[str, dict[str, Any]]
    """The further entries, but for `laws`."""
    laws: list[Entry]


def draw_curves(
    ax: Axes, measure: Measure, variable: Variable, settings: Mapping[Setting, Curves], pens: Pens
) -> Drawn:
    """Draw a curve for each method and setting. There are at most as many settings as `DASHES`."""
    drawn, names = Drawn([], {}, {}, {}, []), differences(list(settings)) or [""]
    for curves, dashes, name in zip(settings.values(), DASHES, names, strict=False):
        if name:
            drawn.others[name] = {"color": pens.ink, "linestyle": dashes, "marker": ""}
        drawn.missing.update(dict.fromkeys(curves.failed.keys() - curves.means.keys(), "failed"))
        for method, means in curves.means.items():
            pen = {**pens.of(method), "linestyle": dashes}
            pen["label"] = f"{method}, {name}" if name else method
            failed = np.isin(means.x, list(curves.failed.get(method, ())))
            if not _draw_curve(ax, measure, means, failed, pen):
                drawn.missing[method] = "always 0"
                continue
            drawn.methods.append(method)
            if failed.any():
                drawn.others["some runs failed"] = {"color": pens.ink, **_FAILED}
            is_fitted = measure.is_fitted and variable is SIZE and not name
            if is_fitted and (law := fit(curves.whole(method))):
                drawn.fits[method] = law
                drawn.others["fitted power law"] = {"color": pens.ink, **_FIT}
                _draw_fit(ax, law, means.x[0], pen["color"])
    for curves in settings.values():
        _draw_theory(ax, curves, pens, drawn)
    if not drawn.methods:
        ax.text(0.5, 0.5, "always 0", transform=ax.transAxes, ha="center", alpha=0.6)
    _scale_y(ax, measure, bool(drawn.methods))
    return drawn


def method_entries(
    methods: Iterable[str], missing: Mapping[str, str], pens: Pens
) -> dict[str, Entry]:
    """An entry for each method with a curve, and then for each that has none anywhere."""
    entries = {method: (method, pens.of(method)) for method in in_order(set(methods))}
    for method in in_order(missing.keys() - entries.keys()):
        entries[method] = f"{method}: {missing[method]}", {"linestyle": "", "marker": ""}
    entries.pop(EVERY_METHOD, None)
    return entries


def exponent_texts(law: Fit) -> tuple[str, str]:
    """A fit in words: in full, and for a small legend."""
    return f"exponent {law}", f"exponent {str(law).partition(' ±')[0]}"


def curve_names(settings: Iterable[Curves]) -> set[str]:
    return {name for curves in settings for name in (*curves.means, *curves.failed)}


def differences(settings: list[Setting]) -> list[str]:
    """For each setting, what tells it from the others."""
    columns = [
        each for each in zip(*(s.parts() for s in settings), strict=True) if len({*each}) > 1
    ]
    return [", ".join(filter(None, parts)) or "closed tour" for parts in zip(*columns, strict=True)]


def scale_x(ax: Axes, variable: Variable, places: Floats, width: float) -> None:
    """Choose the scale and the ticks for these values of the variable, on `width` points."""
    low, high = places.min(), places.max()
    if variable.words:
        ax.set_xlim(low - 0.5, high + 0.5)
        names = shortened([variable.words[int(x)] for x in places], width)
        set_ticks(ax, places.tolist(), names, width)
        return
    if variable is SIZE or 0 < _LOG_SPAN * low <= high:
        ax.set_xscale("log")
        ax.xaxis.set_minor_locator(NullLocator())
        margin = max((high / low) ** 0.06, 1.1)
        ax.set_xlim(low / margin, high * margin)
        if high >= 100 * low:  # Enough powers of ten lie among the values.
            return
    else:
        margin = 0.06 * (high - low) or 1.0
        ax.set_xlim(low - margin, high + margin)
    set_ticks(ax, places.tolist(), [f"{x:,.10g}" for x in places], width)


def places_of(settings: Mapping[Setting, Curves]) -> Floats:
    """Every x at which there is a mean."""
    return np.unique(np.concatenate([m.x for c in settings.values() for m in c.means.values()]))


def percent(share: float, _: object = None) -> str:
    sign = r"\%" if rcParams["text.usetex"] else "%"
    digits = np.format_float_positional(100 * share, 6, fractional=False, trim="-")
    return ("0" if abs(share) < 1e-15 else digits.replace("-", "−")) + sign


def show_shares(ax: Axes) -> None:
    ax.set_ylim(-0.04, 1.04)
    ax.set_yticks(np.linspace(0, 1, 5))
    ax.yaxis.set_major_formatter(FuncFormatter(percent))


def _draw_curve(
    ax: Axes, measure: Measure, means: Curve, failed: Bools, pen: dict[str, Any]
) -> bool:
    """Draw the means and their band. False where a log axis can show none of them.

    Where runs have `failed`, the mean of the others is only a cross beside the curve.
    """
    visible = means.mean > 0 if measure.is_fitted else np.ones(len(means.mean), np.bool_)
    if not visible.any():
        return False
    shown, crosses = visible & ~failed, visible & failed
    ax.plot(means.x, np.where(shown, means.mean, np.nan), **pen)
    if crosses.any():
        ax.plot(means.x[crosses], means.mean[crosses], color=pen["color"], **_FAILED)
    low, paint = np.where(shown, means.low, np.nan), {"color": pen["color"], "alpha": _BAND}
    ax.fill_between(means.x, low, means.high, linewidth=0, **paint)
    known = np.pad(np.isfinite(low), 1)
    if (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():  # A band needs two neighbours.
        ax.vlines(means.x[alone], low[alone], means.high[alone], linewidth=6, **paint)
    return True


def _draw_fit(ax: Axes, law: Fit, first: float, colour: str) -> None:
    ends = np.array([max(law.sizes[0] / 2, first), law.sizes[-1]])
    ax.plot(ends, law.scale * ends**law.exponent, color=colour, **_FIT)


def _draw_theory(ax: Axes, curves: Curves, pens: Pens, drawn: Drawn) -> None:
    line, known = curves.theory, curves.known
    if line is None or known is None or (known.is_shape and line.mean.min() <= 0):
        return
    pen = pens.theory()
    if len(line.x) == 1:
        pen.update(marker="_", markersize=30, markeredgewidth=pen["linewidth"])
    artist = Line2D(line.x, line.mean, zorder=1.9, label=known.label, **pen)
    if not known.is_shape:
        ax.add_line(artist)
        drawn.others[known.label] = pens.theory()
        return
    ax.add_artist(artist)  # Where fixed costs dominate, it lies far below and must not scale y.
    if known.label not in dict(drawn.laws):
        drawn.laws.append((known.label, pens.theory()))


def _scale_y(ax: Axes, measure: Measure, has_curves: bool) -> None:
    ax.autoscale(axis="y")
    if not has_curves:
        ax.set_yticks([])
    elif measure.is_share:
        show_shares(ax)
    elif measure.is_percent:
        ax.yaxis.set_major_formatter(FuncFormatter(percent))
    elif measure.is_fitted:
        ax.set_yscale("log")
        low, high = ax.get_ylim()
        if high < 100 * low:  # There are too few powers of ten to read a value from.
            steps = (1, 3) if high > 20 * low else (1, 2, 5)
            even = MaxNLocator(4, steps=[1, 2, 5, 10])
            ax.yaxis.set_major_locator(LogLocator(subs=steps) if high > 5 * low else even)
            ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{y:,.10g}"))
        ax.yaxis.set_minor_locator(NullLocator())
    elif isinstance(formatter := ax.yaxis.get_major_formatter(), ScalarFormatter):
        formatter.set_useOffset(False)
