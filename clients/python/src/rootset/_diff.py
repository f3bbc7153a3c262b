"""Finds what a function has changed in a graph, as a JSON Patch for each object."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeAlias

from ._names import pointer_step
from ._values import Ref, Weak

# A request takes 10,000 operations in its batch, and as many in all its patches. Each patch may need a second
# operation of the batch for its deep values.
_MAX_PATCH_STEPS = 10_000
_MAX_PATCHES = 4_990

Steps: TypeAlias = list[dict[str, Any]]


@dataclass(frozen=True, slots=True)
class Changes:
    patches: dict[str, Steps]
    """The JSON Patch of each object, by its stored id."""
    overwritten: list[Any]
    """The objects to write whole, because a patch would be longer or would not fit in the request."""


class Baseline:
    """A shallow copy of each map and list of a graph. Objects that are unlinked later are still compared."""

    def __init__(self, objects: Mapping[str, Any]) -> None:
        self._copies = [(key, native, native.copy()) for key, native in objects.items() if type(native) is not bytes]

    def changes(self) -> Changes:
        changed = []
        for stored_id, native, before in self._copies:
            if steps := (_diff_maps if type(native) is dict else _diff_lists)(before, native):
                changed.append((stored_id, native, steps))
        # The largest objects have most to gain from a patch, so they get the room first.
        changed.sort(key=lambda change: len(change[1]), reverse=True)
        changes = Changes({}, [])
        room = _MAX_PATCH_STEPS
        for stored_id, native, steps in changed:
            if len(steps) <= min(room, len(native)) and len(changes.patches) < _MAX_PATCHES:
                changes.patches[stored_id] = steps
                room -= len(steps)
            else:
                changes.overwritten.append(native)
        return changes


def _same(before: Any, after: Any) -> bool:
    """Compares objects by identity, and scalars by type and value: `1`, `1.0` and `True` all differ."""
    if before is after:
        return True
    if type(before) is not type(after):
        return False
    if isinstance(before, (float, Decimal)):
        return str(before) == str(after)
    return isinstance(before, (str, int, Ref, Weak)) and bool(before == after)


def _diff_maps(before: dict[str, Any], after: dict[str, Any]) -> Steps:
    if list(before) == list(after) and all(map(operator.is_, before.values(), after.values())):
        return []
    # A patch can add a key only at the end. So the keys that stay are those that begin `after` in their old order.
    old_keys = iter(before)
    staying = set()
    for key in after:
        if key not in old_keys:
            break
        staying.add(key)
    steps: Steps = [{"op": "remove", "path": pointer_step(key)} for key in before if key not in staying]
    for key, value in after.items():
        if not isinstance(key, str):
            raise TypeError(f"the updated value has the key {key!r}, and keys must be strings")
        if key not in staying or not _same(before[key], value):
            steps.append({"op": "add", "path": pointer_step(key), "value": value})
    return steps


def _diff_lists(before: list[Any], after: list[Any]) -> Steps:
    if len(before) == len(after) and all(map(operator.is_, before, after)):
        return []
    start, old_end, new_end = 0, len(before), len(after)
    while start < min(old_end, new_end) and _same(before[start], after[start]):
        start += 1
    while start < min(old_end, new_end) and _same(before[old_end - 1], after[new_end - 1]):
        old_end -= 1
        new_end -= 1
    common_end = min(old_end, new_end)
    steps: Steps = [
        {"op": "replace", "path": f"/{index}", "value": after[index]}
        for index in range(start, common_end)
        if not _same(before[index], after[index])
    ]
    steps += ({"op": "remove", "path": f"/{index}"} for index in reversed(range(common_end, old_end)))
    steps += ({"op": "add", "path": f"/{index}", "value": after[index]} for index in range(common_end, new_end))
    return steps
