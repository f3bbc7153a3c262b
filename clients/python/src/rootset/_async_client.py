"""The client for asyncio. The blocking client runs these same coroutines."""

from __future__ import annotations

import copy
from collections.abc import AsyncIterable, AsyncIterator, Awaitable, Callable, Sequence
from contextlib import AbstractAsyncContextManager
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeVar, overload

from ._batch import AsyncBatch
from ._blobs import AsyncBlobReader, BlobData, put_blob
from ._cleaner import Cleaner
from ._encoder import Encoder
from ._errors import NoSuchHeapError, NoSuchPathError, NoSuchRootError
from ._lease import Lease, LeaseBlock, lease_id
from ._names import root_segment
from ._patches import Patch
from ._reads import ALL_MATCHES, id_of, id_segment, read_matches, read_snapshot, route_of
from ._results import Committed, Finalized, Match, Root, Snapshot, Written
from ._runtime import AsyncioRuntime, Runtime
from ._settings import Settings
from ._transaction import Transaction
from ._transport import HeapRoutes, Transport
from ._update import update
from ._values import IDENTITY_TYPES, Ref
from ._views import GraphView, QueryView
from ._watch import AsyncWatch

if TYPE_CHECKING:
    from typing_extensions import Self

T = TypeVar("T")

_NO_DEFAULT: Any = object()


class AsyncRootset:
    """A client for one heap, for use on one event loop. A target is a root's name or a `Ref`."""

    _runtime_class: Callable[[Sequence[str]], Runtime] = AsyncioRuntime

    def __init__(
        self,
        url: str | Sequence[str] | None = None,
        *,
        token: str | None = None,
        heap: str | None = None,
        timeout: float = 30,
    ) -> None:
        """The defaults come from ROOTSET_URL, ROOTSET_TOKEN and ROOTSET_HEAP. Retries end after `timeout` seconds."""
        settings = Settings.resolve(url, token, heap, timeout)
        self._heap = HeapRoutes(Transport(self._runtime_class(settings.urls), settings), settings.heap)
        self._owns_connections = True

    def heap(self, name: str) -> Self:
        """Gives a client for another heap. It uses this client's connections, and needs no closing."""
        other = copy.copy(self)
        other._heap = HeapRoutes(self._heap.transport, name)
        other._owns_connections = False
        return other

    async def close(self) -> None:
        """Closes the connections."""
        if self._owns_connections:
            await self._heap.runtime.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def __repr__(self) -> str:
        return f"<AsyncRootset {self._describe()}>"

    def _describe(self) -> str:
        return f"heap {self._heap.name!r} at {', '.join(self._heap.transport.settings.urls)}"

    async def get(self, target: str | Ref, path: str = "", *, default: Any = _NO_DEFAULT) -> Any:
        """Reads the graph, or its part at a JSON pointer. A missing root or path gives `default`, if there is one."""
        try:
            return (await read_snapshot(self._heap, target, path)).value
        except (NoSuchRootError, NoSuchPathError):
            if default is _NO_DEFAULT:
                raise
            return default

    async def read(self, target: str | Ref) -> Snapshot:
        """Reads the graph with its ETag and the ids of its objects."""
        return await read_snapshot(self._heap, target)

    async def put(
        self,
        root: str,
        value: Any,
        *,
        ttl: int | None = None,
        lease: Lease | str | None = None,
        evictable: bool = False,
        if_match: str | None = None,
        if_absent: bool = False,
    ) -> Written:
        """Stores the value as new objects, with its sharing and cycles, and points the root at it.

        The root is deleted after `ttl` seconds, or when `lease` ends. `lease="keep"` leaves its lifetime as it is.
        """
        if isinstance(value, tuple):
            value = list(value)
        batch = self.batch().put(
            root, value, ttl=ttl, lease=lease, evictable=evictable, if_match=if_match, if_absent=if_absent
        )
        # A batch answers only with the ids of labels, so the object that a `Ref.root` leads to has to be read.
        is_indirect = isinstance(value, Ref) and value.id.startswith("root:")
        if is_indirect:
            batch._add("get", {"root": root, "depth": 0})
        transaction = Transaction(batch._operations)
        label = transaction.label(value) if isinstance(value, IDENTITY_TYPES) else None
        answer = await transaction.commit(self._heap)
        if label is not None:
            value = Ref(answer["ids"][label])
        elif is_indirect:
            value = Ref(id_of(answer["results"][0]["value"]))
        return Written(
            value if isinstance(value, Ref) else None, answer["revision"], answer.get("leases", {}).get(root)
        )

    async def delete(self, root: str, *, if_match: str | None = None) -> bool:
        """Deletes the root, and tells whether it was there."""
        try:
            await self.batch().delete(root, if_match=if_match).commit()
        except NoSuchRootError:
            return False
        return True

    async def delete_prefix(self, prefix: str) -> int:
        """Deletes all roots that have the prefix in one step, and tells how many they were."""
        return int((await self._heap.call("DELETE", "/roots", {"prefix": prefix}))["deleted"])

    async def roots(self, prefix: str = "") -> AsyncIterator[Root]:
        """Lists the roots that have the prefix, in the order of their names, a page at a time."""
        after = None
        while True:
            page, after = await self._page_of_roots(prefix, after)
            for root in page:
                yield root
            if after is None:
                return

    async def _page_of_roots(self, prefix: str, after: str | None) -> tuple[list[Root], str | None]:
        answer = await self._heap.call("GET", "/roots", {"prefix": prefix or None, "after": after})
        return [_root(entry) for entry in answer["roots"]], answer["next"]

    async def patch(self, target: str | Ref, patch: Patch, *, if_match: str | None = None) -> Committed:
        """Edits in place with a JSON Patch (a list) or a Merge Patch (a dict), whose values are native."""
        return await self.batch().patch(target, patch, if_match=if_match).commit()

    async def incr(self, target: str | Ref, path: str, by: int | float | Decimal = 1) -> Any:
        """Adds to the number at a JSON pointer, exactly, and gives the sum. A missing key counts as 0."""
        return (await self.patch(target, [{"op": "incr", "path": path, "value": by}])).sums[0]

    async def query(self, target: str | Ref, jsonpath: str, *, limit: int | None = None) -> list[Match]:
        """Gives the matches of a JSONPath query, all at one revision."""
        params = {"query": jsonpath, "limit": ALL_MATCHES if limit is None else limit}
        return await read_matches(self._heap, await route_of(self._heap, target), params, _root_name(target))

    async def query_roots(self, prefix: str, jsonpath: str, *, limit: int | None = None) -> list[Match]:
        """Does the same as `query`, where `$` is the map of the roots that have the prefix."""
        params = {"prefix": prefix or None, "query": jsonpath, "limit": ALL_MATCHES if limit is None else limit}
        return await read_matches(self._heap, "/roots", params, None)

    @overload
    async def update(self, target: str | Ref, fn: Callable[[Any], Awaitable[T]], *, initial: Any = None) -> T: ...

    @overload
    async def update(self, target: str | Ref, fn: Callable[[Any], T], *, initial: Any = None) -> T: ...

    async def update(self, target: str | Ref, fn: Callable[[Any], Any], *, initial: Any = None) -> Any:
        """Has `fn` edit the graph in place, writes back what changed, and gives what `fn` returned.

        After a conflict, `fn` is called again on a new read. A missing root starts as a copy of `initial`.
        """
        return await update(self._heap, target, fn, initial)

    def watch(self, target: str | Ref) -> AsyncWatch[Any]:
        """Gives a local graph that stays current, or None while the root is absent."""
        return AsyncWatch(self._heap, target, {"changes": "true"}, GraphView(self._heap))

    def watch_query(self, target: str | Ref, jsonpath: str) -> AsyncWatch[list[Match]]:
        """Gives the matches of a query whenever they change. An absent root has none."""
        params = {"format": "graph", "query": jsonpath, "limit": ALL_MATCHES}
        return AsyncWatch(self._heap, target, params, QueryView(self._heap, _root_name(target)))

    def batch(self) -> AsyncBatch:
        """Starts a batch, which does nothing until its `commit`."""
        return AsyncBatch(self._heap)

    async def put_blob(self, data: BlobData | AsyncIterable[bytes], *, lease: Lease | str | None = None) -> Ref:
        """Streams up bytes, a Path, a binary file or chunks. The blob is held by `lease`, or else for 60 seconds."""
        return await put_blob(self._heap, data, lease_id(lease))

    def open_blob(self, blob: Ref | bytes) -> AsyncBlobReader:
        """Streams a blob down. It takes bytes too, since that is what a small blob is read as."""
        return AsyncBlobReader(self._heap, blob)

    def lease(self, ttl: int) -> AbstractAsyncContextManager[Lease]:
        """Holds a lease of `ttl` seconds for a block. Leaving the block raises `NoSuchLeaseError` if it was lost."""
        return LeaseBlock(self._heap, ttl)

    async def renew(self, root: str, *, ttl: int | None = None) -> datetime:
        """Renews the root's lease, or gives it a new one of `ttl` seconds, and tells when that expires."""
        answer = await self._heap.call("POST", f"/roots/{root_segment(root)}/renew", {"ttlSeconds": ttl})
        return _time(answer["expiresAt"])

    async def clean(self, handler: Callable[[Finalized], object], *, until_empty: bool = False) -> None:
        """Calls the handler, which may be async, for each finalizer event until the task is cancelled.

        An event is acknowledged when the handler returns, and may come twice. If the handler raises, so does this.
        """
        await Cleaner(self._heap, handler, until_empty, None).run()

    async def create_heap(self, *, max_bytes: int | str | None = None, collector: str | None = None) -> None:
        """Creates this client's heap, or changes its limit, which is a number or a size such as "512MB"."""
        settings = {"maxBytes": max_bytes, "collector": collector}
        given = {key: value for key, value in settings.items() if value is not None}
        await self._heap.send("PUT", "", body=Encoder().encode_plain(given, "the arguments").encode())

    async def drop_heap(self) -> bool:
        """Drops this client's heap with all that is in it, and tells whether the last attempt found it."""
        try:
            await self._heap.send("DELETE", "")
        except NoSuchHeapError:
            return False
        return True

    async def stats(self) -> dict[str, Any]:
        """Gives the heap's figures, under the names of the HTTP API."""
        return dict(await self._heap.call("GET", "/stats"))

    async def gc(self) -> dict[str, Any]:
        """Runs a full collection, and gives its figures."""
        return dict(await self._heap.call("POST", "/gc", writes=False))

    async def why(self, ref: Ref) -> dict[str, Any]:
        """Tells whether the object is reachable, and by which shortest path from a root or a lease."""
        return dict(await self._heap.call("GET", f"/objects/{await id_segment(self._heap, ref)}/why"))

    async def retainers(self, *, limit: int | None = None) -> list[dict[str, Any]]:
        """Tells what dropping each root or lease would free, largest first."""
        return list((await self._heap.call("GET", "/retainers", {"limit": limit}))["retainers"])


def _root_name(target: str | Ref) -> str | None:
    return target if isinstance(target, str) else None


def _root(entry: dict[str, Any]) -> Root:
    ref = Ref(entry["id"]) if entry["id"] else None
    expires_at = _time(entry["expiresAt"]) if "expiresAt" in entry else None
    return Root(entry["name"], ref, entry.get("lease"), expires_at, entry.get("evictable", False))


def _time(text: str) -> datetime:
    # Python 3.10 does not know the suffix Z.
    return datetime.fromisoformat(text.replace("Z", "+00:00"))
