"""The timing of retries, on a clock that only the client's own waiting advances."""

import httpx
import pytest

from rootset import OutcomeUnknownError, UnavailableError
from rootset._runtime import BlockingRuntime, run_blocking
from rootset._settings import Settings
from rootset._transport import Request, Transport


class SimulatedRuntime(BlockingRuntime):
    """Each host behaves as its name says, and nothing is sent."""

    def __init__(self):
        self.seconds = 0
        self.attempts = []

    def now(self):
        return self.seconds

    async def sleep(self, seconds):
        self.seconds += seconds

    async def send(self, request):
        self.attempts.append((request.url.host, self.seconds))
        match request.url.host:
            case "frozen":
                self.seconds += request.extensions["timeout"]["read"]
                raise httpx.ReadTimeout("")
            case "dead":
                raise httpx.ConnectError("")
            case "busy":
                return httpx.Response(503, headers={"Retry-After": "7"}, json={"code": "unavailable"})
        return httpx.Response(200)


class Cluster:
    def __init__(self, *hosts):
        self.runtime = SimulatedRuntime()
        self.transport = Transport(self.runtime, Settings.resolve([f"http://{host}" for host in hosts], "", "h", 30))

    def write(self, **options):
        return run_blocking(self.transport.send(Request("POST", "/", writes=True, **options)))


def test_frozen_nodes_leave_time_for_the_one_that_works_which_is_then_kept():
    cluster = Cluster("frozen", "frozen", "well")
    cluster.write()
    cluster.write()
    assert cluster.runtime.attempts == [("frozen", 0), ("frozen", 10), ("well", 20), ("well", 20)]


def test_other_urls_are_tried_before_retry_after_is_heeded():
    cluster = Cluster("busy", "dead")
    with pytest.raises(UnavailableError):
        cluster.write()
    assert cluster.runtime.attempts[:2] == [("busy", 0), ("dead", 0)]
    assert [int(seconds) for host, seconds in cluster.runtime.attempts if host == "busy"] == [0, 7, 14, 21, 28]


def test_attempts_thin_out_and_end_with_the_timeout():
    cluster = Cluster("dead")
    with pytest.raises(UnavailableError):
        cluster.write()
    assert cluster.runtime.seconds == pytest.approx(30)
    assert 15 < len(cluster.runtime.attempts) < 100


def test_a_write_that_met_only_silence_has_an_unknown_outcome():
    cluster = Cluster("frozen")
    with pytest.raises(OutcomeUnknownError, match="ReadTimeout"):
        cluster.write()
    assert cluster.runtime.seconds == 30


def test_a_request_that_must_outlive_an_outage_has_no_deadline():
    cluster = Cluster("dead")
    with pytest.raises(UnavailableError):
        cluster.write(retry_while=lambda: cluster.runtime.seconds < 600)
    assert cluster.runtime.seconds >= 600
