"""Gives `AsyncRootset` the interface of `Rootset`, so that one test serves both. It runs on another thread's loop."""

import asyncio
import inspect
from contextlib import contextmanager
from functools import partial


class Portal:
    def __init__(self, portal, wrapped):
        self._portal = portal
        self._wrapped = wrapped

    def __getattr__(self, name):
        attribute = getattr(self._wrapped, name)
        if inspect.iscoroutinefunction(attribute):
            return lambda *arguments, **options: self._portal.call(partial(attribute, *arguments, **options))
        if not callable(attribute):
            return attribute

        def call(*arguments, **options):
            result = attribute(*arguments, **options)
            return type(self)(self._portal, result) if type(result) is type(self._wrapped) else result

        return call

    def __iter__(self):
        return self

    def __next__(self):
        async def advance():
            return [await anext(self._wrapped)]

        try:
            return self._portal.call(advance)[0]
        except StopAsyncIteration:
            raise StopIteration from None

    def __repr__(self):
        return repr(self._wrapped)


class PortalClient(Portal):
    def batch(self):
        return Portal(self._portal, self._wrapped.batch())

    def roots(self, *arguments):
        return Portal(self._portal, self._wrapped.roots(*arguments))

    def watch(self, *arguments):
        return self._block(self._wrapped.watch(*arguments))

    def watch_query(self, *arguments):
        return self._block(self._wrapped.watch_query(*arguments))

    def open_blob(self, blob):
        return self._block(self._wrapped.open_blob(blob))

    def lease(self, ttl):
        return self._block(self._wrapped.lease(ttl))

    def update(self, target, fn, **options):
        return self._portal.call(partial(self._wrapped.update, target, partial(asyncio.to_thread, fn), **options))

    def clean(self, handler, **options):
        return self._portal.call(partial(self._wrapped.clean, partial(asyncio.to_thread, handler), **options))

    @contextmanager
    def _block(self, block):
        with self._portal.wrap_async_context_manager(block) as entered:
            yield Portal(self._portal, entered)
