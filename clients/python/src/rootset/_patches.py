"""Tells the instructions of a patch from the values that it stores.

The server merges a map of a Merge Patch only if it has no label, and otherwise lets it replace the slot. So a dict that
a caller merely uses twice must be written out twice. It is a value only if the request also stores it, or it is in a
cycle.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from ._encoder import SyntaxList, SyntaxMap
from ._values import reachable

Patch: TypeAlias = Sequence[Mapping[str, Any]] | Mapping[str, Any]

# A request may nest 1,000 levels. A map that lies deeper than this is stored as a value.
_MAX_MERGE_DEPTH = 900


def check_patch(patch: object) -> None:
    if isinstance(patch, Mapping):
        return
    if not isinstance(patch, (list, tuple)):
        raise TypeError(f"a patch must be a list (JSON Patch) or a dict (Merge Patch), not {type(patch).__name__}")
    for index, step in enumerate(patch):
        if not isinstance(step, Mapping):
            raise TypeError(f"operation {index} of the JSON Patch must be a dict, not {type(step).__name__}")


def stored_objects(patches: Sequence[Patch], values: Iterable[Any]) -> dict[int, Any]:
    """Gives all that a request with these patches and other values stores, by `id()`, if a Merge Patch must know."""
    if not any(isinstance(patch, Mapping) for patch in patches):
        return {}
    stored = list(values)
    for patch in patches:
        stored.extend(_merged_values(patch) if isinstance(patch, Mapping) else (step.get("value") for step in patch))
    return {id(value): value for value in reachable(stored)}


def as_syntax(patch: Patch, stored: Mapping[int, Any]) -> SyntaxList | SyntaxMap:
    """Copies the instructions of a patch into the types that the encoder never labels."""
    if not isinstance(patch, Mapping):
        return SyntaxList(SyntaxMap(step) for step in patch)
    top = SyntaxMap(patch)
    stack = [(top, 1)]
    while stack:
        merged, depth = stack.pop()
        for key, value in merged.items():
            if isinstance(value, Mapping) and id(value) not in stored and depth < _MAX_MERGE_DEPTH:
                merged[key] = SyntaxMap(value)
                stack.append((merged[key], depth + 1))
    return top


def _merged_values(patch: Mapping[str, Any]) -> Iterator[Any]:
    """Yields what the nested maps hold that is not a map, and each map that holds itself."""
    entered = {id(patch): patch}
    enclosing = {id(patch)}
    stack = [(patch, iter(patch.values()))]
    while stack:
        for value in stack[-1][1]:
            if not isinstance(value, Mapping) or id(value) in enclosing:
                yield value
            elif id(value) not in entered:
                entered[id(value)] = value
                enclosing.add(id(value))
                stack.append((value, iter(value.values())))
                break
        else:
            enclosing.remove(id(stack.pop()[0]))
