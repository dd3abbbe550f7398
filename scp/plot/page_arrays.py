"""Arrays as the page's JSON holds them. `unpack` in assets/model.js reads them."""

import base64
from typing import Any

from numpy.typing import NDArray


def whole(values: NDArray[Any]) -> dict[str, str]:
    """Whole numbers from 0 up, in the fewest bytes."""
    most = int(values.max(initial=0))
    return array(values, "|u1" if most < 2**8 else "<u2" if most < 2**16 else "<u4")


def array(values: NDArray[Any], kind: str) -> dict[str, str]:
    return {"array": kind[1:], "bytes": base64.b64encode(values.astype(kind).tobytes()).decode()}
