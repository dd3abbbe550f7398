"""Record a release for the tests of its promises: python tests/released/record.py FOLDER

Run it with that release installed. It uses only what the first release made public.
"""

import dataclasses
import importlib
import inspect
import json
import subprocess
import sys
from pathlib import Path

import typer.main

PACKAGES = ("roadmatch", "roadmatch.routing", "scp", "scp.experiment", "scp.generate", "scp.plot")
SWEEP = {"networks": ["circle:2"], "sizes": [5, 20], "seeds": 2, "methods": ["auto", "largearcs"]}


def public_names():
    """Each public function and class, and each public member of those classes, by its full name."""
    found = {}
    for package in PACKAGES:
        module = importlib.import_module(package)
        for name in module.__all__:
            thing = found[f"{package}.{name}"] = getattr(module, name)
            if inspect.isclass(thing):
                found |= {f"{package}.{name}.{key}": value for key, value in _members(thing)}
    return found


def _members(cls):
    """Fields, methods and properties, but not those that come from Python's own classes."""
    members = {}
    for base in reversed(cls.__mro__):
        if base.__module__ != "builtins":
            members |= dict.fromkeys(vars(base).get("__annotations__", ()))
            members |= {key: getattr(cls, key, None) for key in vars(base)}
    return [(key, value) for key, value in members.items() if not key.startswith("_")]


def arguments(thing):
    """The public parameters of a function or class, each as its name, kind and default."""
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return []
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(thing).parameters.values()
        if not each.name.startswith("_")
    ]


def flags():
    """For each command, whether each of its options and arguments is required."""
    from scp.cli import COMMANDS
    from scp.cli.app import build

    program = typer.main.get_command(build(COMMANDS))
    return {
        name: {flag: each.required for each in command.params for flag in each.opts}
        for name, command in {"": program, **program.commands}.items()
    }


def _write(path, mapping):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in mapping.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def _scp(*words):
    subprocess.run([sys.executable, "-m", "scp", *map(str, words)], check=True)


def record(folder):
    import scp
    from scp.scenario import Place

    folder.mkdir()
    _write(folder / "names.json", {name: arguments(each) for name, each in public_names().items()})
    _write(folder / "flags.json", flags())

    tour = scp.generate.scenario("radial:2x4", 25, pattern="hubs:2", seed=1)
    vehicles = (
        scp.Vehicle("van", Place(0, 0.0), Place(0, 0.0), 30.0),
        scp.Vehicle("007", Place(3, 0.5), None, 25.0),
    )
    fleet = dataclasses.replace(tour, vehicles=vehicles, objective="longest", handling=0.25)
    for name, scenario in (("tour", tour), ("fleet", fleet)):
        path = folder / f"{name}.json"
        scp.save(scenario, path)
        _scp("plan", path, "-o", folder / f"{name}.plan.json", "-o", folder / f"{name}.csv")

    _write(folder / "sweep.json", SWEEP)
    _scp("experiment", folder / "sweep.json", "-o", folder / "sweep", "--no-report")
    (folder / "sweep" / ".lock").unlink(missing_ok=True)


if __name__ == "__main__":
    record(Path(sys.argv[1]))
