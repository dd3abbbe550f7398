"""Demands as a JSON list."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from scp.io import spec
from scp.io.decoding import first_with
from scp.io.demands.draft import Draft
from scp.io.ids import ids_of
from scp.io.locations.places import Locator, check_forms
from scp.io.times.options import NO_CLOCK, USE_TIMES, TimeOptions
from scp.messages import InputError


def draft_of(
    given: Sequence[spec.Demand], locator: Locator, path: Path, timing: TimeOptions = NO_CLOCK
) -> Draft:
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
    draft.timing = timing
    if any(row.needs for row in given):
        from scp.io.demands.needs import needs_of

        draft.needs = needs_of([row.needs for row in given], path)
    if timing.clock:
        from scp.io.demands.inline_times import enter_inline

        enter_inline(given, draft, timing.date_order)
    elif found := first_with(given, spec.DEMAND_TIMES):
        row, key = found
        raise InputError(f'{path}: demands[{row}] has "{key}", but there is no clock; {USE_TIMES}')
    return draft
