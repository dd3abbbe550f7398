"""Tell of the tags that could not be obeyed."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from roadmatch.arrays import Ints
from scp.io.networks.osm_tags.ways import Way
from scp.messages import counted, first_few, note, quote, warn


def tell_of_doubts(
    path: Path, ways: Sequence[Way], counts: Ints, at_nodes: Counter[str] | None = None
) -> None:
    """Tell of the open ways with unreadable or conditional tags. Way i occurs `counts[i]` times.

    `at_nodes` counts more limits that could not be read, by their key=value.
    """
    unreadable, conditional = Counter(at_nodes), 0
    for way, count in zip(ways, counts.tolist(), strict=True):
        if count and any(way.drivable):
            unreadable.update(dict.fromkeys(way.unreadable, count))
            conditional += count * way.conditional
    if unreadable:
        examples = first_few([quote(text) for text, _ in unreadable.most_common()], limit=3)
        warn(
            f"{path}: the truck may not fit where a limit gives no size in a known unit; "
            f"passed over {counted(unreadable.total(), 'such limit')}: {examples}"
        )
    if conditional:
        note(
            f"{path}: rules that hold only at times, such as access:conditional, are passed over "
            f"on {counted(conditional, 'way')}"
        )
