"""The rows that a figure draws."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from scp.experiment.plugins.functions import named
from scp.experiment.recipes import is_plugin
from scp.experiment.results import Results, Row, load, parameters_of
from scp.experiment.spec import Run
from scp.messages import InputError, check_choice, first_few
from scp.model.validation import is_list

ResultsSource: TypeAlias = Results | str | os.PathLike[str]
Where: TypeAlias = Mapping[str, Any] | None


def loaded(results: ResultsSource) -> Results:
    if not isinstance(results, Results | str | os.PathLike):
        raise InputError(f"results must be Results or a folder, not {type(results).__name__}")
    return results if isinstance(results, Results) else load(results)


def name_of(value: Any) -> Any:
    """A function's `py:NAME`. Any other value stands for itself."""
    return named(value)[0] if callable(value) else value


def chosen(rows: Sequence[Row], where: Where) -> list[Row]:
    """The rows that have one of the wanted values for each column or parameter in `where`."""
    if not isinstance(where, Mapping | None):
        raise InputError('where must be a dict, such as {"network": "square:1"}')
    parameters, kept = parameters_of(rows), list(rows)
    for key, wanted in (where or {}).items():
        check_choice("column or swept parameter", key, [*Run._fields, *parameters])
        wanted = np.asarray(wanted).tolist() if hasattr(wanted, "__array__") else wanted
        are_several = is_list(wanted) or isinstance(wanted, set)
        values = list(map(name_of, wanted if are_several else [wanted]))
        column = parameters[key].column if key in parameters else key
        cells = dict.fromkeys(getattr(row, column) for row in kept)
        answers: dict[Any, list[Any]]
        if key in parameters:
            answers = {text: [value] for text, value in parameters[key].values.items()}
        else:
            answers = {cell: _answers_to(cell) for cell in cells}
        present = list(dict.fromkeys(each[0] for each in answers.values()))
        if missing := [v for v in values if not any(v in each for each in answers.values())]:
            has = first_few(list(map(repr, present)), limit=10)
            raise InputError(f"where: no run has the {key} {missing[0]!r}; they have {has}")
        fitting = {cell for cell, each in answers.items() if any(v in each for v in values)}
        if column == "method":  # The methods that lack a parameter stay, to compare with.
            fitting |= cells.keys() - answers.keys()
        kept = [row for row in kept if getattr(row, column) in fitting]
    if not kept:
        raise InputError("there is no run to draw")
    return kept


def _answers_to(cell: object) -> list[object]:
    """A plug-in with options also answers to its bare name."""
    return [cell, cell.partition(",")[0]] if isinstance(cell, str) and is_plugin(cell) else [cell]
