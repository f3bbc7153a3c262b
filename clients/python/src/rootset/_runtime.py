"""All the input, output and waiting that the client does.

The client's logic is written once, as coroutines that do no I/O and await only a `Runtime`. `AsyncioRuntime` suspends
them on the event loop. `BlockingRuntime` blocks instead, so they never suspend, and `run_blocking` takes one to its end
in a single step, on the caller's thread and with no event loop.
"""

from __future__ import annotations

import asyncio
import inspect
import ssl
import threading
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Iterator, Sequence
from contextlib import suppress
from typing import Any, Protocol, TypeAlias, TypeVar

import httpx
from httpx_sse import EventSource, ServerSentEvent

T = TypeVar("T")

Source: TypeAlias = Callable[[], Awaitable[T | None]]
"""Gives the next item of a stream, or None at its end."""
Cancel: TypeAlias = Callable[[], Awaitable[None]]
"""Stops a background coroutine and waits for its end."""

# Each watch holds a connection, so a bound on their number would starve the other requests. Idle ones expire.
_LIMITS = httpx.Limits(max_connections=None, max_keepalive_connections=None)


class Runtime(Protocol):
    def now(self) -> float:
        """Gives the seconds on a monotonic clock."""

    async def sleep(self, seconds: float) -> None: ...

    def upload(self, chunks: Source[bytes]) -> Iterator[bytes] | AsyncIterator[bytes]:
        """Wraps the chunks as the content of a request."""

    async def send(self, request: httpx.Request) -> httpx.Response:
        """Returns once the headers have come. The caller must `read` or `release` the response."""

    async def read(self, response: httpx.Response) -> None: ...

    async def release(self, response: httpx.Response) -> None: ...

    def chunks(self, response: httpx.Response) -> Source[bytes]: ...

    def events(self, response: httpx.Response) -> Source[ServerSentEvent]: ...

    async def call(self, function: Callable[[Any], Any], argument: Any) -> Any:
        """Calls a function of the user's."""

    async def offload(self, function: Callable[[], T]) -> T:
        """Calls a function that may block, such as one that reads a file."""

    def spawn(self, coroutine: Coroutine[Any, Any, None]) -> Cancel: ...

    async def close(self) -> None: ...


class AsyncioRuntime:
    def __init__(self, urls: Sequence[str]) -> None:
        self._http = httpx.AsyncClient(limits=_LIMITS, verify=_certificates(urls))

    def now(self) -> float:
        return time.monotonic()

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)

    async def upload(self, chunks: Source[bytes]) -> AsyncIterator[bytes]:
        while (chunk := await chunks()) is not None:
            yield chunk

    async def send(self, request: httpx.Request) -> httpx.Response:
        return await self._http.send(request, stream=True)

    async def read(self, response: httpx.Response) -> None:
        try:
            await response.aread()
        finally:
            await response.aclose()

    async def release(self, response: httpx.Response) -> None:
        await response.aclose()

    def chunks(self, response: httpx.Response) -> Source[bytes]:
        chunks = response.aiter_bytes()
        return lambda: anext(chunks, None)

    def events(self, response: httpx.Response) -> Source[ServerSentEvent]:
        events = EventSource(response).aiter_sse()
        return lambda: anext(events, None)

    async def call(self, function: Callable[[Any], Any], argument: Any) -> Any:
        result = function(argument)
        return await result if inspect.isawaitable(result) else result

    async def offload(self, function: Callable[[], T]) -> T:
        return await asyncio.to_thread(function)

    def spawn(self, coroutine: Coroutine[Any, Any, None]) -> Cancel:
        task = asyncio.create_task(coroutine)

        async def cancel() -> None:
            # A cancellation that arrives while a connection is being made can be swallowed, so it is repeated.
            while task.cancel():
                await asyncio.wait([task], timeout=0.1)

        return cancel

    async def close(self) -> None:
        await self._http.aclose()


class _Cancelled(BaseException):
    """Unwinds the coroutine of a `_BackgroundThread` from its next sleep."""


class _BackgroundThread(threading.Thread):
    def __init__(self, coroutine: Coroutine[Any, Any, None]) -> None:
        super().__init__(name="rootset-background", daemon=True)
        self.cancelled = threading.Event()
        self._coroutine = coroutine

    def run(self) -> None:
        with suppress(_Cancelled):
            run_blocking(self._coroutine)

    async def cancel(self) -> None:
        self.cancelled.set()
        self.join()


class BlockingRuntime:
    def __init__(self, urls: Sequence[str]) -> None:
        self._http = httpx.Client(limits=_LIMITS, verify=_certificates(urls))

    def now(self) -> float:
        return time.monotonic()

    async def sleep(self, seconds: float) -> None:
        thread = threading.current_thread()
        if not isinstance(thread, _BackgroundThread):
            time.sleep(seconds)  # noqa: ASYNC251
        elif thread.cancelled.wait(seconds):
            raise _Cancelled

    def upload(self, chunks: Source[bytes]) -> Iterator[bytes]:
        while (chunk := run_blocking(chunks())) is not None:
            yield chunk

    async def send(self, request: httpx.Request) -> httpx.Response:
        return self._http.send(request, stream=True)

    async def read(self, response: httpx.Response) -> None:
        try:
            response.read()
        finally:
            response.close()

    async def release(self, response: httpx.Response) -> None:
        response.close()

    def chunks(self, response: httpx.Response) -> Source[bytes]:
        return _blocking_source(response.iter_bytes())

    def events(self, response: httpx.Response) -> Source[ServerSentEvent]:
        return _blocking_source(EventSource(response).iter_sse())

    async def call(self, function: Callable[[Any], Any], argument: Any) -> Any:
        result = function(argument)
        if inspect.iscoroutine(result):
            result.close()
            raise TypeError("Rootset cannot run an async function; use AsyncRootset")
        return result

    async def offload(self, function: Callable[[], T]) -> T:
        return function()

    def spawn(self, coroutine: Coroutine[Any, Any, None]) -> Cancel:
        thread = _BackgroundThread(coroutine)
        thread.start()
        return thread.cancel

    async def close(self) -> None:
        self._http.close()


def _certificates(urls: Sequence[str]) -> ssl.SSLContext | bool:
    """Loading the usual certificates is most of what a new client costs, so one that needs none trusts none."""
    return any(url.startswith("https:") for url in urls) or ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def _blocking_source(items: Iterator[T]) -> Source[T]:
    async def source() -> T | None:
        return next(items, None)

    return source


def run_blocking(awaitable: Awaitable[T]) -> T:
    """Gives the result of a coroutine that awaits only a `BlockingRuntime`."""
    try:
        next(awaitable.__await__())
    except StopIteration as end:
        result: T = end.value
        return result
    raise AssertionError("a coroutine of the blocking client was suspended")
