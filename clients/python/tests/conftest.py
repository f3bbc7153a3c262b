"""Each test that asks for `client` or `connect` runs twice, on a heap of its own: blocking, and through asyncio."""

import os
import uuid
from contextlib import ExitStack, closing

import pytest
from anyio.from_thread import start_blocking_portal
from fault_proxy import FaultProxy
from hypothesis import HealthCheck, settings
from portal_client import PortalClient

from rootset import AsyncRootset, Rootset

# No test is about how long a working server takes, so a busy machine must not make a client give up.
PATIENCE_SECONDS = 240

settings.register_profile(
    "repeatable", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def server_url():
    url = os.environ.get("ROOTSET_URL")
    if not url:
        pytest.fail("set ROOTSET_URL to a running server")
    return url.split(",")[0].rstrip("/")


@pytest.fixture(scope="session")
def admin(server_url):
    with Rootset(server_url, timeout=PATIENCE_SECONDS) as client:
        yield client


@pytest.fixture
def heap_name(admin):
    name = f"python-{uuid.uuid4().hex}"
    admin.heap(name).create_heap(max_bytes="64MB")
    yield name
    admin.heap(name).drop_heap()


@pytest.fixture
def direct(admin, heap_name):
    """A blocking client for the test's heap that goes through no proxy."""
    return admin.heap(heap_name)


@pytest.fixture(scope="session")
def portal():
    with start_blocking_portal() as running:
        yield running


@pytest.fixture(scope="session", params=["sync", "async"])
def make_client(request, portal):
    if request.param == "sync":
        return Rootset
    return lambda *arguments, **options: PortalClient(portal, AsyncRootset(*arguments, **options))


@pytest.fixture(scope="session")
def shared_client(make_client, server_url):
    with closing(make_client(server_url, timeout=PATIENCE_SECONDS)) as client:
        yield client


@pytest.fixture
def client(shared_client, heap_name):
    return shared_client.heap(heap_name)


@pytest.fixture
def connect(make_client, heap_name):
    with ExitStack() as clients:

        def connect(url, timeout=PATIENCE_SECONDS, **options):
            return clients.enter_context(closing(make_client(url, heap=heap_name, timeout=timeout, **options)))

        yield connect


@pytest.fixture
def proxy(server_url):
    with FaultProxy(server_url) as running:
        yield running


@pytest.fixture
def proxied(proxy, connect):
    return connect(proxy.url)
