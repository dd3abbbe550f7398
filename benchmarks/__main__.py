"""Run every benchmark, each in a process of its own. Options are passed on to all."""

import subprocess
import sys

NAMES = (
    "matching",
    "transport",
    "graphs",
    "routing",
    "loading",
    "formats",
    "plots",
    "planning",
    "rules",
    "places",
    "tours",
    "fleets",
    "timetables",
    "release",
)

if __name__ == "__main__":
    failed = [
        name
        for name in NAMES
        if subprocess.call([sys.executable, "-m", f"benchmarks.{name}", *sys.argv[1:]])
    ]
    sys.exit(f"failed: {', '.join(failed)}" if failed else 0)
