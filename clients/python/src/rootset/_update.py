"""Optimistic transactions: read a graph, let a function edit it, and write back what changed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from ._diff import Baseline
from ._encoder import Encoder
from ._errors import NoSuchRootError, PreconditionFailedError, error_for
from ._reads import read_snapshot, resolve
from ._results import Snapshot
from ._transaction import Operation, Transaction, target_fields
from ._transport import HeapRoutes
from ._values import Ref, Weak

# Attempts conflict while they overlap, so pauses that are shorter than an attempt would not thin them out.
_PAUSE_PER_ATTEMPT = 3


async def update(heap: HeapRoutes, target: str | Ref, edit: Callable[[Any], Any], initial: Any) -> Any:
    if initial is not None and isinstance(target, Ref):
        raise TypeError("`initial` makes a missing root, so the target must be a root's name")
    if initial is not None and not isinstance(initial, (Mapping, list, tuple)):
        raise TypeError(f"`initial` must be a dict or a list, not {type(initial).__name__}")
    if isinstance(target, Ref):
        target = await resolve(heap, target)
    backoff = heap.backoff()
    while True:
        started = heap.runtime.now()
        snapshot = await _read_if_present(heap, target, required=initial is None)
        if snapshot is None:
            value = _deep_copy(initial)
            result = await heap.runtime.call(edit, value)
            write = _create(heap, target, value)
        else:
            if not isinstance(snapshot.value, (dict, list)):
                raise error_for("wrong-kind", f"{target!r} is not a map or a list, so it cannot be edited in place")
            baseline = Baseline(snapshot._graph.objects)
            result = await heap.runtime.call(edit, snapshot.value)
            write = _write_back(heap, target, snapshot, baseline)
        try:
            await write
        except PreconditionFailedError:
            backoff.widen(_PAUSE_PER_ATTEMPT * (heap.runtime.now() - started))
            if not await backoff.pause():
                raise
        else:
            return result


async def _read_if_present(heap: HeapRoutes, target: str | Ref, *, required: bool) -> Snapshot | None:
    try:
        return await read_snapshot(heap, target)
    except NoSuchRootError:
        if required:
            raise
        return None


async def _create(heap: HeapRoutes, root: str | Ref, value: Any) -> None:
    await Transaction([Operation("put", {**target_fields(root), "ifNoneMatch": "*"}, value)]).commit(heap)


async def _write_back(heap: HeapRoutes, target: str | Ref, snapshot: Snapshot, baseline: Baseline) -> None:
    check = Operation("check", {**target_fields(target), "ifMatch": snapshot.etag})
    try:
        changes = baseline.changes()
        if not changes.patches and not changes.overwritten:
            return
        patches = [Operation("patch", {"id": stored_id}, steps) for stored_id, steps in changes.patches.items()]
        transaction = Transaction([check, *patches], snapshot._graph.ids)
        transaction.overwrite(changes.overwritten)
    except (TypeError, ValueError):
        _raise_with_path(snapshot.value)
        raise
    await transaction.commit(heap)


def _raise_with_path(value: Any) -> None:
    """Finds a value that cannot be stored from the top, since its place in a patch means nothing to the caller."""
    encoder = Encoder()
    try:
        encoder.encode(value, "the updated value")
        encoder.take_table()
    except (TypeError, ValueError) as error:
        raise error from None


def _deep_copy(top: Any) -> Any:
    """Copies a graph as a write and a read would, without the recursion of `copy.deepcopy`."""
    copies: dict[int, tuple[Any, Any]] = {}
    unfilled: list[tuple[Any, Any]] = []

    def copy_of(value: Any) -> Any:
        if isinstance(value, Weak):
            return Weak(copy_of(value.target))
        if not isinstance(value, (Mapping, list, tuple)):
            return value
        if id(value) not in copies or isinstance(value, tuple):
            copies[id(value)] = (value, {} if isinstance(value, Mapping) else [])
            unfilled.append(copies[id(value)])
        return copies[id(value)][1]

    result = copy_of(top)
    while unfilled:
        original, copy = unfilled.pop()
        if isinstance(copy, dict):
            copy.update((key, copy_of(value)) for key, value in original.items())
        else:
            copy.extend(map(copy_of, original))
    return result
