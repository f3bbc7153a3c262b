"""A lease that renews itself for the life of a block."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from ._encoder import Encoder
from ._errors import NoSuchLeaseError, RootsetError, error_for
from ._names import path_segment
from ._runtime import Cancel
from ._transport import HeapRoutes

# A block that has failed or been cancelled should end soon, and a lease that cannot be ended expires by itself.
_END_AFTER_FAILURE_SECONDS = 5


class Lease:
    """The lease of a block. Roots and blobs that are put under it last until the block ends."""

    def __init__(self, lease_id: str) -> None:
        self._id = lease_id
        self._lost = False

    @property
    def id(self) -> str:
        return self._id

    @property
    def lost(self) -> bool:
        """Whether the server has said that the lease ended before its block."""
        return self._lost

    def __repr__(self) -> str:
        return f"<Lease {self._id}{' (lost)' if self._lost else ''}>"


def lease_id(lease: Lease | str | None) -> str | None:
    return lease.id if isinstance(lease, Lease) else lease


class LeaseBlock:
    """Takes a lease on entry, renews it in the background, and ends it on exit."""

    _lease: Lease
    _route: str
    _stop_renewing: Cancel

    def __init__(self, heap: HeapRoutes, ttl_seconds: int, retry_while: Callable[[], bool] | None = None) -> None:
        self._heap = heap
        self._ttl_seconds = ttl_seconds
        self._retry_while = retry_while

    async def __aenter__(self) -> Lease:
        body = Encoder().encode_plain({"ttlSeconds": self._ttl_seconds}, "the arguments").encode()
        answer = await self._heap.call("POST", "/leases", body=body, retry_while=self._retry_while)
        self._lease = Lease(answer["id"])
        self._route = "/leases/" + path_segment(self._lease.id, "a lease's id")
        self._stop_renewing = self._heap.runtime.spawn(self._renew())
        return self._lease

    async def __aexit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        await self._stop_renewing()
        if error_type is not None:
            with suppress(RootsetError):
                await self._end(_END_AFTER_FAILURE_SECONDS)
            return
        await self._end(None)
        if self._lease.lost:
            raise error_for("no-such-lease", f"the lease {self._lease.id} was lost before its block ended", 404)

    async def _end(self, timeout_seconds: float | None) -> None:
        if self._lease.lost:
            return
        try:
            await self._heap.send("DELETE", self._route, timeout_seconds=timeout_seconds)
        except NoSuchLeaseError:
            self._lease._lost = True

    async def _renew(self) -> None:
        runtime = self._heap.runtime
        period_seconds = self._ttl_seconds / 3
        due = runtime.now() + period_seconds
        while True:
            await runtime.sleep(max(0, due - runtime.now()))
            due = runtime.now() + period_seconds
            try:
                # The short timeout leaves a second try, at another node too, before the lease expires.
                await self._heap.send("POST", f"{self._route}/renew", timeout_seconds=period_seconds)
            except NoSuchLeaseError:
                self._lease._lost = True
                return
            except RootsetError:
                # A server that comes back extends its leases, so only its own word shows that this one is lost.
                continue
