"""A matrix in memory: an array, rows of numbers, or a table whose labels are the places."""

from pathlib import Path
from typing import Any

import numpy as np

from scp.io.arrays import distinct_ids, numbers
from scp.io.networks.matrices import labelled
from scp.io.networks.matrices.cells import Matrix, accepted, aligned_columns, check_square
from scp.io.networks.options import Options
from scp.io.table.cells import cell_of
from scp.io.table.frame import Frame, is_frame, is_pandas


def read(frame: Frame, options: Options) -> Matrix:
    """A table that has one more column than rows names its rows in the first column."""
    data = frame.data
    options.refuse(Path(frame), "a matrix in memory", "weight")
    if is_pandas(data) and data.shape[1] == len(data) + 1 and data.index.name is None:
        is_table = data.index.inferred_type == "integer"
    else:
        is_table = isinstance(data, dict) or (is_frame(data) and not is_pandas(data))
    return labelled.read(frame, options) if is_table else of_array(data, trims=frame.trims)


def of_array(matrix: Any, *, trims: bool = False) -> Matrix:
    """A copy of the costs. The columns of a DataFrame are put in the order of its rows.

    `trims` says whether blanks are taken off its labels, as they are in a file.
    """
    if hasattr(matrix, "shape"):
        check_square(matrix.shape, "matrix")
    costs, labels = numbers(matrix, "matrix", none=np.inf), None
    check_square(costs.shape, "matrix")
    if hasattr(matrix, "index") and hasattr(matrix, "columns"):
        labels = distinct_ids([place_id(each, trims) for each in matrix.index], "matrix.index[{}]")
        across = distinct_ids(
            [place_id(each, trims) for each in matrix.columns], "matrix.columns[{}]"
        )
        costs = costs[:, aligned_columns(labels, across, "matrix")]
    return Matrix(accepted(costs, "matrix[{}][{}]".format), labels)


def place_id(label: Any, trims: bool = False) -> Any:
    """A label, with a float as the text that a table's cell gives, so that 7.0 is "7"."""
    if isinstance(label, float | np.floating) and np.isfinite(label):
        return cell_of(float(str(label)))
    return cell_of(label) if trims and isinstance(label, str) else label
