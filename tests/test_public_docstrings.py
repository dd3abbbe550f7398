"""`help()` is enough to use a public function."""

import inspect
import re

import pytest

import roadmatch
import roadmatch.routing
import scp
from tests.released.record import arguments, public_names

FUNCTIONS = {name: each for name, each in public_names().items() if inspect.isfunction(each)}
NEVER_RAISE = {"scp.experiment.Results.table", "roadmatch.Roadmap.to_networkx"}
ALGORITHMS = {
    *(f"roadmatch.{name}" for name in roadmatch.__all__ if name.islower()),
    *(f"roadmatch.routing.{name}" for name in roadmatch.routing.__all__ if name.islower()),
    *("scp.plan", "scp.fewest_vehicles", "scp.generate.limit"),
}


def described(thing):
    """The names that the docstring explains under Args or Attributes."""
    lines = re.findall(r"^    ([a-z_, ]+): \S", inspect.getdoc(thing), re.MULTILINE)
    return {name for line in lines for name in line.split(", ")}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_arguments_result_and_errors(name):
    function = FUNCTIONS[name]
    text = inspect.getdoc(function)
    assert described(function) == {each[0] for each in arguments(function)} - {"self"}
    assert ("\nReturns:" in text) == (inspect.signature(function).return_annotation is not None)
    assert "\nRaises:" in text or name in NEVER_RAISE
    if name in ALGORITHMS:
        assert all(part in text for part in ("\nComplexity:", "\nReference:", "\n>>> "))


@pytest.mark.parametrize(
    "cls",
    [scp.Plan, scp.Route, scp.Scenario, scp.Vehicle, scp.Verdict, roadmatch.Matching],
    ids=lambda cls: cls.__name__,
)
def test_a_class_documents_its_fields(cls):
    assert described(cls) == {each[0] for each in arguments(cls)}
