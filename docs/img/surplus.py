"""Draw surplus.png: one road's running surplus, and the cost that follows from it."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

LENGTH, SOURCES, TARGETS = 10, [2, 7, 9], [1, 4, 5]
BLUE, ORANGE, GREY = "#1f6fb4", "#d9730d", "#666666"


def main() -> None:
    places = np.array(SOURCES + TARGETS)
    order = np.argsort(places)
    edges = np.r_[0, places[order], LENGTH]
    surplus = np.r_[0, np.cumsum(np.repeat([1, -1], [len(SOURCES), len(TARGETS)])[order])]
    entering = np.arange(-2, 5)
    costs = np.abs(surplus + entering[:, None]) @ np.diff(edges)
    best = entering[costs.argmin()]

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    axes = figure.subplot_mosaic(
        [["road", "cost"], ["surplus", "cost"]], width_ratios=[2, 1], height_ratios=[1, 4]
    )
    road, steps, cost = axes["road"], axes["surplus"], axes["cost"]

    road.plot([0, LENGTH], [0, 0], color=GREY, marker="|", markersize=14)
    road.plot(SOURCES, [0] * len(SOURCES), "o", color=BLUE, markersize=9)
    road.plot(TARGETS, [0] * len(TARGETS), "s", color=ORANGE, markersize=9)
    for offsets, name, colour in (
        (SOURCES, "source", BLUE),
        (TARGETS, "target", ORANGE),
        ([0], "tail", GREY),
        ([LENGTH], "head", GREY),
    ):
        for offset in offsets:
            road.text(offset, 0.6, name, color=colour, ha="center", fontsize=9)
    road.set(ylim=(-0.6, 1.4))
    road.sharex(steps)
    road.axis("off")

    steps.stairs(surplus, edges, baseline=-best, fill=True, color=BLUE, alpha=0.18)
    steps.stairs(surplus, edges, baseline=None, color="black", linewidth=2)
    steps.axhline(-best, color=BLUE, linestyle="--", linewidth=1)
    steps.text(LENGTH, -best - 0.08, f"−z, for z = {best}", color=BLUE, ha="right", va="top")
    steps.set(xlabel="offset y", ylabel="running surplus F(y)", yticks=np.unique(surplus))

    cost.plot(entering, costs, "o-", color="black", markersize=4)
    cost.annotate(
        f"shaded area: {costs.min()}",
        (best, costs.min()),
        (best, costs.mean() + 2),
        color=BLUE,
        ha="center",
        arrowprops={"arrowstyle": "->", "color": BLUE},
    )
    cost.set(xlabel="z, the flow in at the tail", ylabel="the road's cost", xticks=entering)
    cost.set_ylim(bottom=0)
    for side in (steps, cost):
        side.spines[["top", "right"]].set_visible(False)

    figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)


if __name__ == "__main__":
    main()
