"""Draw a performance profile on one pair of axes."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from roadmatch.arrays import Floats
from scp.experiment.charts.curves import percent, show_shares
from scp.experiment.charts.labels import set_ticks
from scp.experiment.charts.pens import Pens
from scp.messages import counted

X_LABELS = {"length": "length above the best method’s", "time": "time / the fastest method’s"}
Y_LABEL = "share of instances"
_FINEST = 1e-7  # Smaller excesses share the linear part of the axis with 0.


def draw_profile(ax: Axes, ratios: Mapping[str, Floats], of: str, pens: Pens, width: float) -> None:
    """For each method, the share of instances on which it is within x of the best method."""
    shift = 1.0 if of == "length" else 0.0  # Lengths differ so little that the excess is drawn.
    finite = np.concatenate([each[np.isfinite(each)] for each in ratios.values()]) - shift
    end = _scale_excess(ax, finite, width) if shift else _scale_factor(ax, finite, width)
    for index, (method, each) in enumerate(ratios.items()):
        x = np.unique(np.r_[1.0, each[np.isfinite(each)]])
        shares = np.searchsorted(each, x, "right") / len(each)
        x, shares = np.r_[x - shift, end], np.r_[shares, shares[-1]]
        pen = pens.of(method)
        ax.step(x, shares, where="post", color=pen["color"], linestyle="-", marker="", label=method)
        marks = _spread(ax, (np.arange(5) + (index + 1) / (len(ratios) + 1)) / 5, x[0], end)
        ax.plot(marks, shares[np.searchsorted(x, marks, "right") - 1], linestyle="", **pen)
    show_shares(ax)


def _scale_excess(ax: Axes, excesses: Floats, width: float) -> float:
    positive = excesses[excesses > 0] if excesses.any() else np.array([1e-3, 1e-2])
    first = int(np.floor(np.log10(max(np.quantile(positive, 0.1), _FINEST))))
    end = max(1.5 * positive.max(), 10.0 ** (first + 1))
    ax.set_xscale("symlog", linthresh=10.0**first, linscale=1)
    ax.set_xlim(-0.15 * 10.0**first, end)
    ticks = [0.0, *(10.0 ** np.arange(first, np.floor(np.log10(end)) + 1))]
    ax.xaxis.set_minor_locator(NullLocator())
    set_ticks(ax, ticks, [percent(tick).replace("\\", "") for tick in ticks], width)
    return float(end)


def _scale_factor(ax: Axes, factors: Floats, width: float) -> float:
    end = max(factors.max() ** 1.05, 2.1)
    ax.set_xscale("log")
    ax.set_xlim(end**-0.02, end)
    steps = (1, 2, 5) if end < 300 else (1,)
    ticks = [step * 10**power for power in range(16) for step in steps if step * 10**power <= end]
    ax.xaxis.set_minor_locator(NullLocator())
    set_ticks(ax, ticks, [f"{tick:,}" for tick in ticks], width)
    return float(end)


def _spread(ax: Axes, shares: Floats, low: float, high: float) -> Floats:
    """The values at these shares of the way from `low` to `high`, on the axis's own scale."""
    scale = ax.xaxis.get_transform()
    start, end = scale.transform(np.array([low, high]))
    return np.asarray(scale.inverted().transform(start + shares * (end - start)))


def title(ratios: Mapping[str, Floats]) -> str:
    return f"Performance profile, {counted(len(next(iter(ratios.values()))), 'instance')}"
