"""What only the client for asyncio has: cancellation and async streams."""

import asyncio

import pytest
from conftest import PATIENCE_SECONDS

from rootset import AsyncRootset


@pytest.fixture
def run(server_url, heap_name):
    async def with_client(test):
        async with AsyncRootset(server_url, heap=heap_name, timeout=PATIENCE_SECONDS) as client:
            return await test(client)

    return lambda test: asyncio.run(with_client(test))


def test_a_watch_goes_on_after_a_wait_was_cancelled(run):
    async def test(client):
        await client.put("r", {"n": 1})
        async with client.watch("r") as watch:
            value = await anext(watch)
            with pytest.raises(asyncio.TimeoutError):
                await asyncio.wait_for(anext(watch), 0.01)
            await client.incr("r", "/n")
            assert await anext(watch) is value
            return value

    assert run(test) == {"n": 2}


def test_a_cancelled_cleaner_gives_its_events_back_and_leaves_no_task(run):
    async def test(client):
        doomed, handling = {}, asyncio.Event()
        await client.batch().put("r", doomed).finalizer(doomed, "note").commit()
        await client.delete("r")
        await client.gc()

        async def hang(event):
            handling.set()
            await asyncio.Event().wait()

        cleaner = asyncio.create_task(client.clean(hang))
        await handling.wait()
        cleaner.cancel()
        with pytest.raises(asyncio.CancelledError):
            await cleaner
        assert not [task for task in asyncio.all_tasks() if "_renew" in repr(task)]
        notes = []
        await client.clean(lambda event: notes.append(event.note), until_empty=True)
        return notes

    assert run(test) == ["note"]


def test_a_blob_is_copied_from_one_async_stream_to_another(run):
    async def test(client):
        async with client.open_blob(await client.put_blob(bytes(200_000))) as source:
            copy = await client.put_blob(source)
        async with client.open_blob(copy) as blob:
            return sum([chunk.count(0) async for chunk in blob])

    assert run(test) == 200_000
