"""The bodies of requests, which are read in chunks and may have to be sent again."""

from __future__ import annotations

from collections.abc import AsyncIterable, AsyncIterator, Iterable
from typing import BinaryIO, Protocol

from ._runtime import Runtime

# The timeout of a write applies to each chunk, so a slow upload goes on for as long as it moves.
CHUNK_BYTES = 64 * 1024


class Upload(Protocol):
    async def read(self) -> bytes | None:
        """Gives the next chunk, or None at the end."""

    async def rewind(self) -> bool:
        """Goes back to the start, and tells whether that was possible."""


class BytesUpload:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._position = 0

    async def read(self) -> bytes | None:
        start = self._position
        self._position += CHUNK_BYTES
        return self._data[start : self._position] or None

    async def rewind(self) -> bool:
        self._position = 0
        return True


class FileUpload:
    """A file or a pipe, from the position that it has now."""

    def __init__(self, runtime: Runtime, file: BinaryIO) -> None:
        self._runtime = runtime
        self._file = file
        self._start = file.tell() if hasattr(file, "seekable") and file.seekable() else None
        self._begun = False

    async def read(self) -> bytes | None:
        self._begun = True
        return _checked(await self._runtime.offload(lambda: self._file.read(CHUNK_BYTES))) or None

    async def rewind(self) -> bool:
        if (start := self._start) is None:
            return not self._begun
        await self._runtime.offload(lambda: self._file.seek(start))
        return True


class IterableUpload:
    def __init__(self, chunks: Iterable[bytes] | AsyncIterable[bytes]) -> None:
        self._chunks = aiter(chunks) if isinstance(chunks, AsyncIterable) else iter(chunks)
        self._begun = False

    async def read(self) -> bytes | None:
        self._begun = True
        try:
            return _checked(
                await anext(self._chunks) if isinstance(self._chunks, AsyncIterator) else next(self._chunks)
            )
        except (StopIteration, StopAsyncIteration):
            return None

    async def rewind(self) -> bool:
        return not self._begun


def _checked(chunk: object) -> bytes:
    if not isinstance(chunk, (bytes, bytearray, memoryview)):
        raise TypeError(f"a blob's stream must give bytes, not {type(chunk).__name__}")
    return bytes(chunk)
