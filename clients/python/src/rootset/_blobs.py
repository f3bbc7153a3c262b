"""Streams blobs up and down."""

from __future__ import annotations

import os
from collections.abc import AsyncIterable, Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias

import httpx

from ._backoff import Backoff
from ._errors import error_for
from ._reads import id_segment
from ._runtime import Source
from ._transport import HeapRoutes
from ._uploads import BytesUpload, FileUpload, IterableUpload, Upload
from ._values import Ref

if TYPE_CHECKING:
    from typing_extensions import Self

BlobData: TypeAlias = bytes | bytearray | memoryview | BinaryIO | os.PathLike[str] | Iterable[bytes]


async def put_blob(heap: HeapRoutes, data: Any, lease: str | None) -> Ref:
    headers = {"Content-Type": "application/octet-stream"}
    body: bytes | Upload
    with ExitStack() as opened:
        if isinstance(data, (bytes, bytearray, memoryview)):
            body = bytes(data)
        elif isinstance(data, os.PathLike):
            file = opened.enter_context(await heap.runtime.offload(lambda: Path(data).open("rb")))  # noqa: SIM115
            body = FileUpload(heap.runtime, file)
        elif hasattr(data, "read") and not isinstance(data, AsyncIterable):
            body = FileUpload(heap.runtime, data)
        elif isinstance(data, (Iterable, AsyncIterable)) and not isinstance(data, str):
            body = IterableUpload(data)
        else:
            raise TypeError(f"a blob comes from bytes, a Path, a binary file or chunks, not {type(data).__name__}")
        return Ref((await heap.call("POST", "/blobs", {"lease": lease}, body, headers))["id"])


class AsyncBlobReader:
    """The bytes of a blob, to `read` or to iterate over in chunks. A download that breaks off resumes by itself."""

    def __init__(self, heap: HeapRoutes, blob: Ref | bytes) -> None:
        if not isinstance(blob, (Ref, bytes)):
            raise TypeError(f"a blob is a Ref or bytes, not {type(blob).__name__}")
        self._heap = heap
        self._blob = blob
        self._route: str | None = None
        self._response: httpx.Response | None = None
        self._chunks: Source[bytes] | None = BytesUpload(blob).read if isinstance(blob, bytes) else None
        self._received_bytes = 0
        self._repeated_bytes = 0
        self._unread = memoryview(b"")
        self._closed = False

    async def read(self, size: int = -1) -> bytes:
        """Gives `size` bytes, or fewer at the end. By default it gives all that is left."""
        parts = []
        while size and (part := await self._read_some(size)):
            parts.append(part)
            size -= len(part) if size > 0 else 0
        return b"".join(parts)

    async def close(self) -> None:
        self._closed = True
        await self._disconnect()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> bytes:
        if chunk := await self._read_some(-1):
            return bytes(chunk)
        raise StopAsyncIteration

    async def __aenter__(self) -> Self:
        await self._connect()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def _read_some(self, max_bytes: int) -> memoryview:
        if self._closed:
            raise ValueError("the blob's reader is closed")
        if not self._unread:
            self._unread = memoryview(await self._next_chunk())
        end = len(self._unread) if max_bytes < 0 else max_bytes
        part, self._unread = self._unread[:end], self._unread[end:]
        return part

    async def _next_chunk(self) -> bytes:
        # The timeout starts with the first failure since any progress.
        backoff: Backoff | None = None
        while True:
            chunks = await self._connect()
            try:
                chunk = await chunks()
            except BaseException as error:
                await self._disconnect()
                if not isinstance(error, httpx.RequestError):
                    raise
                backoff = backoff or self._heap.backoff()
                if not await backoff.pause():
                    detail = f"the download keeps breaking off after {self._received_bytes} bytes"
                    raise error_for("unavailable", detail) from error
                continue
            if chunk is None:
                return b""
            skipped = min(self._repeated_bytes, len(chunk))
            self._repeated_bytes -= skipped
            if skipped < len(chunk):
                self._received_bytes += len(chunk) - skipped
                return chunk[skipped:]

    async def _connect(self) -> Source[bytes]:
        if self._chunks is None:
            assert isinstance(self._blob, Ref)
            self._route = self._route or f"/blobs/{await id_segment(self._heap, self._blob)}"
            headers = {"Accept": "application/octet-stream, */*", "Accept-Encoding": "identity"}
            # The range repeats one byte, since an empty one would be refused if the break came after the last.
            start = max(0, self._received_bytes - 1)
            if start:
                headers["Range"] = f"bytes={start}-"
            self._response = await self._heap.send("GET", self._route, headers=headers, streamed=True)
            # A proxy may ignore the range and start from the beginning.
            is_partial = self._response.status_code == httpx.codes.PARTIAL_CONTENT
            self._repeated_bytes = self._received_bytes - (start if is_partial else 0)
            self._chunks = self._heap.runtime.chunks(self._response)
        return self._chunks

    async def _disconnect(self) -> None:
        response, self._response = self._response, None
        if response is not None:
            self._chunks = None
            await self._heap.runtime.release(response)
