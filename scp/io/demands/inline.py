"""Demands as a JSON list."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from scp.io import spec
from scp.io.demands.draft import Draft
from scp.io.ids import ids_of
from scp.io.locations.places import Locator, check_forms


def draft_of(given: Sequence[spec.Demand], locator: Locator, path: Path) -> Draft:
    pickups, deliveries = [row.pickup for row in given], [row.delivery for row in given]
    check_forms(pickups, path, "demands[{}].pickup".format)
    check_forms(deliveries, path, "demands[{}].delivery".format)
    ids = ids_of([row.id for row in given], path, "demands")
    unnamed = any(row.id is None for row in given)
    advice = ", and a demand without one takes its position" if unnamed else ""
    draft = Draft(ids, locator, path, "demands[{}]".format, advice)
    draft.set_counts(np.array([row.count for row in given], np.float64))
    draft.pickups.listed(np.arange(len(given)), pickups)
    draft.deliveries.listed(np.arange(len(given)), deliveries)
    return draft
