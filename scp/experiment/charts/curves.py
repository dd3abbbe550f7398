"""Draw the means of a measure against a variable, on one pair of axes."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator, ScalarFormatter

from roadmatch.arrays import Floats
from scp.experiment.charts.labels import Entry, set_ticks
from scp.experiment.charts.measures import EVERY_METHOD, Curves, Measure
from scp.experiment.charts.pens import DASHES, Pens
from scp.experiment.charts.statistics import Curve, Fit, fit
from scp.experiment.charts.variables import SIZE, Setting, Variable

_BAND = 0.16
_FIT: dict[str, Any] = {"linestyle": (0, (1, 1.5)), "marker": ""}
_LOG_SPAN = 8  # Positive values get a log axis if the largest is this many times the least.


class Drawn(NamedTuple):
    """What a legend has to explain."""

    methods: list[str]
    fits: dict[str, Fit]
    """The exponents, if there is one setting."""
    settings: list[Entry]
    theories: list[Entry]


def draw_curves(
    ax: Axes, measure: Measure, variable: Variable, settings: Mapping[Setting, Curves], pens: Pens
) -> Drawn:
    """Draw a curve for each method and setting. There are at most as many settings as `DASHES`."""
    methods: dict[str, None] = {}
    theories, fits = {}, {}
    for curves, dashes in zip(settings.values(), DASHES, strict=False):
        for method, means in curves.means.items():
            if _draw_curve(ax, measure, means, {**pens.of(method), "linestyle": dashes}):
                methods[method] = None
                is_fitted = measure.is_fitted and variable is SIZE and len(settings) == 1
                if is_fitted and (law := fit(means)):
                    fits[method] = law
                    _draw_fit(ax, law, pens.of(method)["color"])
        if (line := curves.theory) and not (measure.is_fitted and (line.mean <= 0).any()):
            alone: dict[str, Any] = {"marker": "_", "markersize": 30} if len(line.x) == 1 else {}
            ax.plot(line.x, line.mean, zorder=1.9, **pens.theory() | alone)
            theories[curves.theory_label] = pens.theory()
    if fits:
        theories["fitted power law"] = {"color": pens.ink, **_FIT}
    if not methods:
        ax.text(0.5, 0.5, "always 0", transform=ax.transAxes, ha="center", alpha=0.6)
    _scale_y(ax, measure, bool(methods))
    samples = ({"color": pens.ink, "linestyle": dashes, "marker": ""} for dashes in DASHES)
    told_apart = list(zip(differences(list(settings)), samples, strict=False))
    return Drawn(list(methods), fits, told_apart if len(settings) > 1 else [], [*theories.items()])


def method_entries(methods: list[str], pens: Pens, fits: Mapping[str, Fit]) -> list[Entry]:
    return [
        (f"{method}, exponent {fits[method]}" if method in fits else method, pens.of(method))
        for method in methods
        if method != EVERY_METHOD or method in fits
    ]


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
        set_ticks(ax, places.tolist(), [variable.words[int(x)] for x in places], width)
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


def _draw_curve(ax: Axes, measure: Measure, means: Curve, pen: dict[str, Any]) -> bool:
    """Draw the means and their band. False where a log axis can show none of them."""
    shown = means.mean > 0 if measure.is_fitted else np.ones(len(means.mean), np.bool_)
    if not shown.any():
        return False
    ax.plot(means.x, np.where(shown, means.mean, np.nan), **pen)
    low, paint = np.where(shown, means.low, np.nan), {"color": pen["color"], "alpha": _BAND}
    ax.fill_between(means.x, low, means.high, linewidth=0, **paint)
    known = np.pad(np.isfinite(low), 1)
    if (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():  # A band needs two neighbours.
        ax.vlines(means.x[alone], low[alone], means.high[alone], linewidth=6, **paint)
    return True


def _draw_fit(ax: Axes, law: Fit, colour: str) -> None:
    ends = law.sizes[[0, -1]] * [0.5, 1.0]
    ax.plot(ends, law.scale * ends**law.exponent, color=colour, **_FIT)


def _scale_y(ax: Axes, measure: Measure, has_curves: bool) -> None:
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
