"""The blocking client, which runs the coroutines of `AsyncRootset` on a `BlockingRuntime`."""

from __future__ import annotations

import copy
import functools
import io
import threading
from collections.abc import Callable, Coroutine, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, BinaryIO, Concatenate, Generic, ParamSpec, TypeVar

from ._async_client import AsyncRootset
from ._batch import BatchBuilder
from ._blobs import AsyncBlobReader, BlobData
from ._cleaner import Cleaner
from ._lease import Lease
from ._results import Committed, Finalized, Match, Root
from ._runtime import BlockingRuntime, run_blocking
from ._values import Ref
from ._watch import AsyncWatch

if TYPE_CHECKING:
    from typing_extensions import Self

P = ParamSpec("P")
T = TypeVar("T")


class _BlockingCore(AsyncRootset):
    _runtime_class = BlockingRuntime


def _blocking(
    method: Callable[Concatenate[AsyncRootset, P], Coroutine[Any, Any, T]],
) -> Callable[Concatenate[Rootset, P], T]:
    """Makes a method of `Rootset` that has the signature and the documentation of one of `AsyncRootset`."""

    @functools.wraps(method)
    def run(self: Rootset, /, *arguments: P.args, **options: P.kwargs) -> T:
        return run_blocking(method(self._core, *arguments, **options))

    return run


class Rootset:
    """A client for one heap, which any number of threads may share. A target is a root's name or a `Ref`."""

    def __init__(
        self,
        url: str | Sequence[str] | None = None,
        *,
        token: str | None = None,
        heap: str | None = None,
        timeout: float = 30,
    ) -> None:
        """The defaults come from ROOTSET_URL, ROOTSET_TOKEN and ROOTSET_HEAP. Retries end after `timeout` seconds."""
        self._core = _BlockingCore(url, token=token, heap=heap, timeout=timeout)

    def heap(self, name: str) -> Self:
        """Gives a client for another heap. It uses this client's connections, and needs no closing."""
        other = copy.copy(self)
        other._core = self._core.heap(name)
        return other

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Rootset {self._core._describe()}>"

    close = _blocking(AsyncRootset.close)
    get = _blocking(AsyncRootset.get)
    read = _blocking(AsyncRootset.read)
    put = _blocking(AsyncRootset.put)
    delete = _blocking(AsyncRootset.delete)
    delete_prefix = _blocking(AsyncRootset.delete_prefix)
    patch = _blocking(AsyncRootset.patch)
    incr = _blocking(AsyncRootset.incr)
    query = _blocking(AsyncRootset.query)
    query_roots = _blocking(AsyncRootset.query_roots)
    renew = _blocking(AsyncRootset.renew)
    create_heap = _blocking(AsyncRootset.create_heap)
    drop_heap = _blocking(AsyncRootset.drop_heap)
    stats = _blocking(AsyncRootset.stats)
    gc = _blocking(AsyncRootset.gc)
    why = _blocking(AsyncRootset.why)
    retainers = _blocking(AsyncRootset.retainers)

    def roots(self, prefix: str = "") -> Iterator[Root]:
        """Lists the roots that have the prefix, in the order of their names, a page at a time."""
        after = None
        while True:
            page, after = run_blocking(self._core._page_of_roots(prefix, after))
            yield from page
            if after is None:
                return

    def update(self, target: str | Ref, fn: Callable[[Any], T], *, initial: Any = None) -> T:
        """Has `fn` edit the graph in place, writes back what changed, and gives what `fn` returned.

        After a conflict, `fn` is called again on a new read. A missing root starts as a copy of `initial`.
        """
        return run_blocking(self._core.update(target, fn, initial=initial))

    def watch(self, target: str | Ref) -> Watch[Any]:
        """Gives a local graph that stays current, or None while the root is absent."""
        return Watch(self._core.watch(target))

    def watch_query(self, target: str | Ref, jsonpath: str) -> Watch[list[Match]]:
        """Gives the matches of a query whenever they change. An absent root has none."""
        return Watch(self._core.watch_query(target, jsonpath))

    def batch(self) -> Batch:
        """Starts a batch, which does nothing until its `commit`."""
        return Batch(self._core._heap)

    def put_blob(self, data: BlobData, *, lease: Lease | str | None = None) -> Ref:
        """Streams up bytes, a Path, a binary file or chunks. The blob is held by `lease`, or else for 60 seconds."""
        if hasattr(data, "__aiter__"):
            raise TypeError("Rootset cannot read an async stream; use AsyncRootset")
        return run_blocking(self._core.put_blob(data, lease=lease))

    def open_blob(self, blob: Ref | bytes) -> BinaryIO:
        """Opens a blob as a binary file. It takes bytes too, since that is what a small blob is read as."""
        return io.BufferedReader(_BlobFile(run_blocking(self._core.open_blob(blob).__aenter__())))

    @contextmanager
    def lease(self, ttl: int) -> Iterator[Lease]:
        """Holds a lease of `ttl` seconds for a block. Leaving the block raises `NoSuchLeaseError` if it was lost."""
        block = self._core.lease(ttl)
        lease = run_blocking(block.__aenter__())
        try:
            yield lease
        except BaseException as error:
            run_blocking(block.__aexit__(type(error), error, error.__traceback__))
            raise
        run_blocking(block.__aexit__(None, None, None))

    def clean(
        self, handler: Callable[[Finalized], object], *, until_empty: bool = False, stop: threading.Event | None = None
    ) -> None:
        """Calls the handler for each finalizer event, until `stop` is set.

        An event is acknowledged when the handler returns, and may come twice. If the handler raises, so does this.
        """
        run_blocking(Cleaner(self._core._heap, handler, until_empty, stop).run())


class Batch(BatchBuilder):
    """Reads and writes of which all take effect, or none."""

    def commit(self) -> Committed:
        """Sends the operations in one request."""
        return run_blocking(self._commit())


class Watch(Generic[T]):
    """Yields a value at first and after each change. The value changes only while the watch is being advanced."""

    def __init__(self, core: AsyncWatch[T]) -> None:
        self._core = core

    @property
    def revision(self) -> int | None:
        """The revision of the last value that was yielded, or None before the first."""
        return self._core.revision

    @property
    def exists(self) -> bool:
        """Whether the root existed at that revision. This tells an absent root from one that holds None."""
        return self._core.exists

    def close(self) -> None:
        """Ends the iteration, also where another thread is waiting for the next value."""
        run_blocking(self._core.close())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> T:
        try:
            return run_blocking(anext(self._core))
        except StopAsyncIteration:
            raise StopIteration from None


class _BlobFile(io.RawIOBase):
    def __init__(self, reader: AsyncBlobReader) -> None:
        self._reader = reader

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        part = run_blocking(self._reader._read_some(len(buffer)))
        buffer[: len(part)] = part
        return len(part)

    def readall(self) -> bytes:
        return run_blocking(self._reader.read())

    def close(self) -> None:
        run_blocking(self._reader.close())
        super().close()
