"""What requests give back."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Any

from ._graph import Graph
from ._values import Ref


@dataclass(frozen=True, slots=True, eq=False)
class Snapshot:
    """A graph as it was at one revision."""

    value: Any
    etag: str
    """The tag to pass as `if_match`. It changes with any object of the graph."""
    revision: int
    _graph: Graph = field(repr=False)

    def ref(self, native: object) -> Ref:
        """Refers to the stored object that a dict, a list or bytes of `value` was read from."""
        if isinstance(native, Ref):
            return native
        stored_id = self._graph.ids.get(id(native))
        if stored_id is None:
            raise ValueError(f"this {type(native).__name__} is not an object of the snapshot")
        return Ref(stored_id)


@dataclass(frozen=True, slots=True)
class Written:
    """The outcome of a put."""

    ref: Ref | None
    """The object that the root now holds, or None for a scalar."""
    revision: int
    lease: str | None
    """The id of the root's lease, if it has one."""


@dataclass(frozen=True, slots=True)
class Committed:
    """The outcome of a batch or a patch."""

    revision: int
    values: list[Any]
    """The value of each `get`, in order."""
    sums: list[int | float | Decimal]
    """The result of each `incr` in the patches, in order."""
    leases: dict[str, str]
    """The id of the lease of each root that was put with one."""


@dataclass(frozen=True, slots=True)
class Match:
    """A value that a query found."""

    root: str | None
    """The root that holds the value. It is None in a query on a `Ref`, and for `$` itself in `query_roots`."""
    path: str
    """The JSON pointer to the value, ready for a patch."""
    value: Any


@dataclass(frozen=True, slots=True)
class Root:
    """An entry in the listing of roots."""

    name: str
    ref: Ref | None
    """The object that the root holds, or None for a scalar."""
    lease: str | None
    expires_at: datetime | None
    evictable: bool


@dataclass(frozen=True, slots=True)
class Finalized:
    """The death of an object that had a finalizer."""

    seq: str
    """The opaque position of the event in the feed."""
    id: str
    note: Any
