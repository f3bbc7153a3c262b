"""Several reads and writes that take effect together."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ._graph import Graph
from ._lease import Lease, lease_id
from ._names import root_segment
from ._patches import Patch, check_patch
from ._reads import fetch_stubs
from ._results import Committed
from ._transaction import Operation, Transaction, target_fields
from ._transport import HeapRoutes
from ._values import IDENTITY_TYPES, Ref

if TYPE_CHECKING:
    from typing_extensions import Self


class BatchBuilder:
    """Collects operations. Values are read at the commit, where each native object becomes one stored object."""

    def __init__(self, heap: HeapRoutes) -> None:
        self._heap = heap
        self._operations: list[Operation] = []

    def put(
        self,
        root: str,
        value: Any,
        *,
        ttl: int | None = None,
        lease: Lease | str | None = None,
        evictable: bool = False,
        if_match: str | None = None,
        if_absent: bool = False,
    ) -> Self:
        """Points the root at the value, as the client's `put` does."""
        root_segment(root)
        lifetime = {"ttlSeconds": ttl, "lease": lease_id(lease), "evictable": evictable or None}
        return self._add("put", {"root": root, **lifetime, **_conditions(if_match, if_absent)}, value)

    def patch(self, target: str | Ref, patch: Patch, *, if_match: str | None = None) -> Self:
        """Applies a JSON Patch (a list) or a Merge Patch (a dict)."""
        check_patch(patch)
        return self._add("patch", {**target_fields(target), **_conditions(if_match)}, patch)

    def delete(self, root: str, *, if_match: str | None = None) -> Self:
        """Deletes the root. The batch fails if it does not exist."""
        root_segment(root)
        return self._add("delete", {"root": root, **_conditions(if_match)})

    def get(self, target: str | Ref, path: str = "", *, default: Any = None) -> Self:
        """Adds the value at this point of the batch to the outcome's `values`, or `default` if there is none."""
        return self._add("get", {**target_fields(target), "path": path or None}, default)

    def check(self, target: str | Ref, *, if_match: str | None = None, if_absent: bool = False) -> Self:
        """Fails the batch unless the condition holds before it."""
        return self._add("check", {**target_fields(target), **_conditions(if_match, if_absent)})

    def finalizer(self, target: Mapping[str, Any] | list[Any] | bytes | Ref, note: Any) -> Self:
        """Has a cleaner get the note, which is plain JSON, when a stored object or one of this batch dies."""
        if not isinstance(target, (Ref, *IDENTITY_TYPES)):
            raise TypeError(f"a finalizer's target must be a dict, a list, bytes or a Ref, not {type(target).__name__}")
        return self._add("finalizer", {}, (target, note))

    def _add(self, kind: str, fields: Mapping[str, Any], payload: Any = None) -> Self:
        self._operations.append(Operation(kind, fields, payload))
        return self

    async def _commit(self) -> Committed:
        operations = list(self._operations)
        answer = await Transaction(operations).commit(self._heap)
        results = iter(answer.get("results", ()))
        values: list[Any] = []
        graph = None
        for operation in operations:
            if operation.kind == "get":
                graph = graph or Graph()
                values.append(await self._value(graph, next(results), default=operation.payload))
            elif operation.kind != "check":
                # Gets share their objects only as long as no write comes between them.
                graph = None
        return Committed(answer["revision"], values, answer.get("values", []), answer.get("leases", {}))

    async def _value(self, graph: Graph, result: Any, default: Any) -> Any:
        if "value" not in result:
            return default
        values = graph.load([result["value"]])
        await fetch_stubs(self._heap, graph)
        return values[0]


class AsyncBatch(BatchBuilder):
    """Reads and writes of which all take effect, or none."""

    async def commit(self) -> Committed:
        """Sends the operations in one request."""
        return await self._commit()


def _conditions(if_match: str | None, if_absent: bool = False) -> dict[str, str | None]:
    return {"ifMatch": if_match, "ifNoneMatch": "*" if if_absent else None}
