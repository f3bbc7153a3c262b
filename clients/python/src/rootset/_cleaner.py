"""The loop that claims finalizer events, hands them to a function, and acknowledges them."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

from ._errors import NoSuchLeaseError, OutcomeUnknownError, UnavailableError
from ._lease import Lease, LeaseBlock
from ._results import Finalized
from ._transport import HeapRoutes

_LEASE_SECONDS = 30
# Few events are claimed at once, so that the other cleaners get their share.
_EVENTS_PER_CLAIM = 16
_POLL_SECONDS = 30
# A thread cannot be woken from a long poll, so it polls briefly if it may be told to stop.
_STOPPABLE_POLL_SECONDS = 1


class Cleaner:
    def __init__(
        self, heap: HeapRoutes, handler: Callable[[Finalized], Any], until_empty: bool, stop: threading.Event | None
    ) -> None:
        self._heap = heap
        self._handler = handler
        self._until_empty = until_empty
        self._stop = stop
        self._poll_seconds = 0 if until_empty else _STOPPABLE_POLL_SECONDS if stop else _POLL_SECONDS
        self._in_handler = False

    async def run(self) -> None:
        # The first request gives up after the timeout, so that a wrong URL shows. Later ones outlive any outage.
        connected = False
        while self._running():
            try:
                async with LeaseBlock(self._heap, _LEASE_SECONDS, self._running if connected else None) as lease:
                    connected = True
                    if await self._drain(lease):
                        return
            except (NoSuchLeaseError, UnavailableError, OutcomeUnknownError):
                if self._in_handler or not connected:
                    raise

    def _running(self) -> bool:
        return self._stop is None or not self._stop.is_set()

    async def _drain(self, lease: Lease) -> bool:
        """Handles events while the lease lasts, and tells whether it stopped because the feed was empty."""
        params = {"lease": lease.id, "limit": _EVENTS_PER_CLAIM, "waitSeconds": self._poll_seconds or None}
        while self._running():
            answer = await self._heap.call(
                "POST", "/finalized/claims", params, wait_seconds=self._poll_seconds, retry_while=self._running
            )
            if self._until_empty and not answer["events"]:
                return True
            for event in answer["events"]:
                if lease.lost or not self._running():
                    return False
                self._in_handler = True
                await self._heap.runtime.call(self._handler, Finalized(event["seq"], event["id"], event["note"]))
                self._in_handler = False
                await self._heap.send("DELETE", f"/finalized/{event['seq']}", retry_while=self._running)
        return False
