"""Draw docs/img/scaling.png from the figures that `benchmarks.planning scaling` saved."""

import json
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parents[1]
OURS, PEER = "#0b62a4", "#e66100"

if __name__ == "__main__":
    rows = json.loads((ROOT / "out" / "scaling.json").read_text())
    sizes, seconds, gigabytes, lemon = np.array(rows, float).T
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    time, memory = figure.subplots(1, 2)
    time.loglog(sizes, seconds, "o-", color=OURS, label="scp plan, whole process")
    time.loglog(sizes, lemon, "s--", color=PEER, label="LEMON, the matching alone")
    time.set(title="Time", ylabel="seconds")
    time.legend(frameon=False, loc="lower right")
    memory.loglog(sizes, gigabytes, "o-", color=OURS)
    memory.set(title="Peak memory of scp plan", ylabel="GB", ylim=(0.1, 10))
    for axes in (time, memory):
        axes.set_xlabel("demands")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(color="0.9")
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(ROOT / "docs" / "img" / "scaling.png", dpi=120)
