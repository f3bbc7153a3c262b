"""Follows a stream of events, and connects again whenever it breaks."""

from __future__ import annotations

import math
import socket
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import httpx
from httpx_sse import ServerSentEvent

from ._backoff import Backoff
from ._errors import UnavailableError, error_for
from ._json import parse
from ._reads import route_of
from ._runtime import Source
from ._transport import HeapRoutes, unexpected_answer
from ._values import Ref
from ._views import View

if TYPE_CHECKING:
    from typing_extensions import Self

T = TypeVar("T")

# The server sends a comment every 15 s, so a stream that has missed three is dead.
SILENCE_SECONDS = 45.0


class AsyncWatch(Generic[T]):
    """Yields a value at first and after each change. The value changes only while the watch is being advanced."""

    def __init__(self, heap: HeapRoutes, target: str | Ref, params: Mapping[str, Any], view: View) -> None:
        self._heap = heap
        self._target = target
        self._params = params
        self._view = view
        self._route: str | None = None
        self._stream: tuple[httpx.Response, Source[ServerSentEvent]] | None = None
        self._last_event_id = ""
        self._revision: int | None = None
        self._exists = False
        self._has_connected = False
        self._advancing = False
        self._closed = False

    @property
    def revision(self) -> int | None:
        """The revision of the last value that was yielded, or None before the first."""
        return self._revision

    @property
    def exists(self) -> bool:
        """Whether the root existed at that revision. This tells an absent root from one that holds None."""
        return self._exists

    async def close(self) -> None:
        """Ends the iteration, also where another task or thread is waiting for the next value."""
        self._closed = True
        if not self._advancing:
            await self._disconnect()
        elif stream := self._stream:
            # Closing a socket does not wake its reader, but shutting it down does. The reader then releases it.
            with suppress(OSError):
                stream[0].extensions["network_stream"].get_extra_info("socket").shutdown(socket.SHUT_RDWR)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> T:
        if self._advancing:
            raise RuntimeError("the watch is already being advanced by another task or thread")
        self._advancing = True
        advanced = False
        try:
            advanced = await self._advance()
        finally:
            self._advancing = False
            # A read that is cancelled leaves the stream unusable, so the next call starts with a new one.
            if not advanced or self._closed:
                await self._disconnect()
        if not advanced:
            raise StopAsyncIteration
        value: T = self._view.value
        return value

    async def _advance(self) -> bool:
        """Waits until the view has changed, or returns False if the watch is closed."""
        backoff = Backoff(self._heap.runtime, math.inf)
        while not self._closed:
            try:
                events = await self._connect()
                while not self._closed and (event := await events()) is not None:
                    if await self._apply(event):
                        return True
            except (httpx.RequestError, UnavailableError):
                if not self._has_connected:
                    raise
            await self._disconnect()
            if not self._closed:
                await backoff.pause()
        return False

    async def _connect(self) -> Source[ServerSentEvent]:
        if stream := self._stream:
            return stream[1]
        self._route = self._route or await route_of(self._heap, self._target)
        headers = {"Accept": "text/event-stream", "Accept-Encoding": "identity"}
        if self._last_event_id:
            headers["Last-Event-ID"] = self._last_event_id
        retry_while = (lambda: not self._closed) if self._has_connected else None
        response = await self._heap.send(
            "GET", self._route, self._params, headers=headers, streamed=True, retry_while=retry_while
        )
        # The headers had to come within the attempt's timeout. The body's timeout is looked up at its first read.
        response.request.extensions["timeout"]["read"] = SILENCE_SECONDS
        events = self._heap.runtime.events(response)
        self._stream = (response, events)
        if "text/event-stream" not in response.headers.get("Content-Type", ""):
            raise unexpected_answer(response)
        self._has_connected = True
        return events

    async def _disconnect(self) -> None:
        stream, self._stream = self._stream, None
        if stream:
            await self._heap.runtime.release(stream[0])

    async def _apply(self, event: ServerSentEvent) -> bool:
        """Tells whether the event changed the view."""
        if event.event not in ("value", "changes", "gone", "error"):
            return False
        data = parse(event.data)
        if event.event == "error":
            raise error_for(data["code"], data.get("detail", ""), data.get("status"))
        if event.event == "gone" and data["code"] == "collected":
            raise error_for("collected", f"the watched object {self._target!r} was collected")
        # If applying the event is interrupted, the view matches no ETag, and the next stream must send it whole.
        self._last_event_id = ""
        if event.event == "value":
            await self._view.replace(data["value"])
        elif event.event == "changes":
            await self._view.apply(data["objects"])
        else:
            self._view.clear()
            if not self._exists and self._revision is not None:
                return False
        self._last_event_id = event.id
        self._revision = data["revision"]
        self._exists = event.event != "gone"
        return True
