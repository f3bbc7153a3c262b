"""Sends a request until a server answers it, across the URLs of a cluster."""

from __future__ import annotations

import math
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import httpx

from ._backoff import Backoff
from ._errors import RootsetError, error_for
from ._json import parse
from ._names import path_segment
from ._runtime import Runtime
from ._settings import Settings
from ._uploads import CHUNK_BYTES, BytesUpload, Upload

_RETRIED_STATUSES = frozenset({408, 502, 503, 504})
# Only the server's own word shows that a write was not applied. A proxy may answer 503 after passing it on.
_UNAPPLIED_CODES = frozenset({"unavailable", "request-timeout"})
_UNSENT_ERRORS = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout, httpx.ProxyError)
# An attempt that had no time to be answered would turn a sure `unavailable` into `outcome-unknown`.
_SHORTEST_ATTEMPT_SECONDS = 1.0


@dataclass(frozen=True, slots=True)
class Request:
    method: str
    path: str
    params: Mapping[str, str | int | None] = field(default_factory=dict)
    """The query parameters. Those that are None are left out."""
    body: bytes | Upload | None = None
    headers: Mapping[str, str] = field(default_factory=dict)
    writes: bool = False
    streamed: bool = False
    """Whether the caller reads the body of a successful answer, and releases it."""
    wait_seconds: float = 0
    """How long the server may rightly stay silent, as in a long poll."""
    timeout_seconds: float | None = None
    """A timeout that applies if it is shorter than the client's."""
    retry_while: Callable[[], bool] | None = None
    """A condition that replaces the deadline, for a request that must outlive an outage."""


@dataclass(frozen=True, slots=True)
class _Failure:
    """An attempt that is worth repeating."""

    cause: Exception
    may_have_applied: bool
    retry_after_seconds: float = 0


class Transport:
    """The connections of a client, which the clients for its other heaps share."""

    def __init__(self, runtime: Runtime, settings: Settings) -> None:
        self.runtime = runtime
        self.settings = settings
        # This needs no lock: a lost assignment costs one attempt at a URL that is down.
        self._preferred = 0

    async def send(self, request: Request) -> httpx.Response:
        """Gives an answer of status 2xx or 304, or raises a `RootsetError`."""
        urls = self.settings.urls
        timeout = min(self.settings.timeout_seconds, request.timeout_seconds or math.inf)
        backoff = Backoff(self.runtime, math.inf if request.retry_while else timeout)
        headers = self._headers(request)
        may_have_applied = False
        first = self._preferred
        while True:
            retry_after = 0.0
            for offset in range(len(urls)):
                index = (first + offset) % len(urls)
                # Each URL gets a share of the timeout, so that a frozen node leaves time for the others.
                silence = min(timeout / len(urls), max(backoff.remaining_seconds(), _SHORTEST_ATTEMPT_SECONDS))
                outcome = await self._attempt(urls[index], request, headers, silence)
                if isinstance(outcome, httpx.Response):
                    self._preferred = index
                    return outcome
                self._preferred = (index + 1) % len(urls)
                may_have_applied |= request.writes and outcome.may_have_applied
                retry_after = max(retry_after, outcome.retry_after_seconds)
                if backoff.remaining_seconds() <= 0 or not await _can_repeat(request):
                    raise _give_up(urls[index], outcome, may_have_applied) from outcome.cause
            if not await backoff.pause(retry_after):
                assert isinstance(outcome, _Failure)
                raise _give_up(urls[index], outcome, may_have_applied) from outcome.cause

    def _headers(self, request: Request) -> dict[str, str]:
        headers = {"Accept": "application/json, */*", "Accept-Encoding": "gzip", "User-Agent": "rootset-python"}
        if isinstance(request.body, bytes):
            headers |= {"Content-Type": "application/json", "Content-Length": str(len(request.body))}
        if self.settings.token:
            headers["Authorization"] = f"Bearer {self.settings.token}"
        if request.writes:
            headers["Idempotency-Key"] = str(uuid.uuid4())
        return {**headers, **request.headers}

    async def _attempt(
        self, url: str, request: Request, headers: Mapping[str, str], silence_seconds: float
    ) -> httpx.Response | _Failure:
        body = request.body
        if isinstance(body, bytes) and len(body) > CHUNK_BYTES:
            body = BytesUpload(body)
        timeout = httpx.Timeout(silence_seconds, read=silence_seconds + request.wait_seconds)
        try:
            message = httpx.Request(
                request.method,
                url + request.path,
                params={key: value for key, value in request.params.items() if value is not None},
                headers=headers,
                content=body if body is None or isinstance(body, bytes) else self.runtime.upload(body.read),
                extensions={"timeout": timeout.as_dict()},
            )
        except (httpx.InvalidURL, UnicodeEncodeError) as error:
            raise error_for("bad-parameter", f"the arguments do not fit in a URL: {error}") from None
        try:
            response = await self.runtime.send(message)
            if not (request.streamed and response.is_success):
                await self.runtime.read(response)
        except httpx.RequestError as error:
            return _Failure(error, may_have_applied=not isinstance(error, _UNSENT_ERRORS))
        if response.is_success or response.status_code == httpx.codes.NOT_MODIFIED:
            return response
        refusal = _refusal(response)
        if response.status_code not in _RETRIED_STATUSES:
            raise refusal
        retry_after = response.headers.get("Retry-After", "")
        return _Failure(
            refusal, refusal.code not in _UNAPPLIED_CODES, float(retry_after) if retry_after.isdecimal() else 0
        )


class HeapRoutes:
    """The routes of one heap. The paths of its requests are relative to the heap's own."""

    def __init__(self, transport: Transport, name: str) -> None:
        self.transport = transport
        self.runtime = transport.runtime
        self.name = name
        self._prefix = "/v1/heaps/" + path_segment(name, "a heap's name")

    def backoff(self) -> Backoff:
        """Starts a series of attempts that ends with the client's timeout."""
        return Backoff(self.runtime, self.transport.settings.timeout_seconds)

    async def send(self, method: str, path: str, *arguments: Any, **options: Any) -> httpx.Response:
        """Sends a `Request` that has these arguments."""
        options.setdefault("writes", method != "GET")
        return await self.transport.send(Request(method, self._prefix + path, *arguments, **options))

    async def call(self, method: str, path: str, *arguments: Any, **options: Any) -> Any:
        """Does the same as `send`, and parses the answer."""
        return parse_answer(await self.send(method, path, *arguments, **options))


def parse_answer(response: httpx.Response) -> Any:
    if "json" in response.headers.get("Content-Type", ""):
        with suppress(ValueError):
            return parse(response.content.decode())
    raise unexpected_answer(response)


def unexpected_answer(response: httpx.Response) -> RootsetError:
    # The body is left out because a proxy's page may echo the request's headers, and so the token.
    media_type = response.headers.get("Content-Type", "no content type")
    detail = f"HTTP {response.status_code} with {media_type} is not an answer that Rootset gives"
    return error_for("unexpected-answer", detail, response.status_code)


def _refusal(response: httpx.Response) -> RootsetError:
    with suppress(RootsetError):
        problem = parse_answer(response)
        if isinstance(problem, dict) and isinstance(problem.get("code"), str):
            return error_for(problem["code"], problem.get("detail", ""), response.status_code, problem.get("op"))
    return unexpected_answer(response)


async def _can_repeat(request: Request) -> bool:
    if request.retry_while and not request.retry_while():
        return False
    return request.body is None or isinstance(request.body, bytes) or await request.body.rewind()


def _give_up(url: str, last: _Failure, may_have_applied: bool) -> RootsetError:
    cause = last.cause
    reason = str(cause) if isinstance(cause, RootsetError) else f"{type(cause).__name__}: {cause}".removesuffix(": ")
    detail = f"the last attempt, at {url}, failed with {reason}"
    status = cause.status if isinstance(cause, RootsetError) else None
    if may_have_applied:
        return error_for("outcome-unknown", f"the write may or may not have been applied; {detail}", status)
    return error_for("unavailable", detail, status)
