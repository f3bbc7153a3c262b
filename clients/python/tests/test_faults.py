import io
import socket
import threading
import traceback

import httpx
import pytest
from fault_proxy import answer, cut_answer, lose_answer, preceded_by, problem
from graphs import chain

from rootset import (
    NoSuchLeaseError,
    NoSuchRootError,
    OutcomeUnknownError,
    Ref,
    RootsetError,
    UnauthenticatedError,
    UnavailableError,
)

BAD_GATEWAY = answer(502, "text/html", "<h1>Bad Gateway</h1>")
# A pause that is longer than the timeout makes the client give up at once.
LONG_OUTAGE = problem(503, "unavailable", **{"Retry-After": 3600})
DATA = bytes(range(251)) * 1000


@pytest.fixture
def dead_url():
    """A port that is ours and refuses connections."""
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{unused.getsockname()[1]}"


@pytest.fixture
def revoke(server_url, heap_name):
    route = f"{server_url}/v1/heaps/{heap_name}/leases"
    return lambda lease: httpx.delete(f"{route}/{lease}", timeout=None).raise_for_status()


def test_a_write_counts_once_however_its_attempts_fail(direct, proxy, proxied):
    direct.put("r", {})
    refusals = (problem(503, "unavailable"), problem(504, "outcome-unknown"), problem(408, "request-timeout"))
    proxy.plan(lose_answer, cut_answer(5), BAD_GATEWAY, *refusals)
    assert proxied.incr("r", "/n") == 1
    assert direct.get("r") == {"n": 1}
    assert len(proxy.seen) == 7
    assert len({(seen.headers["Idempotency-Key"], seen.body) for seen in proxy.seen}) == 1
    assert proxied.incr("r", "/n") == 2


def test_an_update_whose_answer_is_lost_is_not_taken_for_a_conflict(direct, proxy, proxied):
    direct.put("r", [])
    proxy.plan(lose_answer, on="/batch")
    proxied.update("r", lambda items: items.append("x" * 100_000))
    assert len(direct.get("r")) == 1


def test_giving_up_tells_whether_the_write_may_have_been_applied(proxy, proxied):
    proxy.plan(problem(503, "unavailable"), LONG_OUTAGE)
    with pytest.raises(UnavailableError):
        proxied.put("r", 1)
    proxy.plan(BAD_GATEWAY, LONG_OUTAGE)
    with pytest.raises(OutcomeUnknownError):
        proxied.put("r", 1)
    proxy.plan(lose_answer, LONG_OUTAGE)
    with pytest.raises(UnavailableError):
        proxied.get("r")


def test_a_dead_first_url_is_passed_over(dead_url, server_url, connect):
    client = connect([dead_url, server_url])
    client.put("r", 1)
    assert client.get("r") == 1


def test_a_server_that_was_never_reached_is_unavailable(dead_url, connect):
    client = connect(dead_url, timeout=0.05)
    with pytest.raises(UnavailableError, match=dead_url):
        client.put("r", 1)
    with pytest.raises(UnavailableError), client.watch("r") as watch:
        next(watch)
    with pytest.raises(UnavailableError):
        client.clean(print)


def test_other_answers_are_typed_errors_and_are_not_retried(proxy, proxied):
    for fault, code, status in [
        (problem(418, "from-the-future"), "from-the-future", 418),
        (problem(500, "internal"), "internal", 500),
        (answer(200, "text/html", "<h1>Log in</h1>"), "unexpected-answer", 200),
        (answer(307, "text/plain", "", Location=proxy.url), "unexpected-answer", 307),
    ]:
        proxy.plan(fault)
        with pytest.raises(RootsetError) as raised:
            proxied.get("r")
        assert (raised.value.code, raised.value.status) == (code, status)
    assert len(proxy.seen) == 4


def test_the_token_is_sent_and_never_shown(proxy, connect):
    token = "-".join(["very", "secret"])
    client = connect(proxy.url, token=token)
    proxy.plan(problem(401, "unauthenticated"), answer(400, "text/plain", f"bad header: Bearer {token}"))
    with pytest.raises(UnauthenticatedError) as refused:
        client.get("r")
    with pytest.raises(RootsetError) as echoed:
        client.get("r")
    shown = [repr(client), *traceback.format_exception(refused.value), *traceback.format_exception(echoed.value)]
    assert token not in "".join(shown)
    assert [seen.headers["Authorization"] for seen in proxy.seen] == [f"Bearer {token}"] * 2


def test_a_deep_read_starts_again_if_the_graph_changes_between_its_requests(direct, proxy, proxied):
    direct.put("r", chain(1100))
    both_ends = direct.batch().patch("r", {"n": "new"}).patch(Ref.root("r", "/next" * 1099), {"n": "new"})
    proxy.plan(preceded_by(both_ends.commit), on="/objects/")
    head = end = proxied.get("r")
    while end["next"]:
        end = end["next"]
    assert (head["n"], end["n"]) == ("new", "new")


@pytest.mark.parametrize("step", ["/batch", "/objects/"])
def test_a_deep_read_starts_again_if_its_far_part_is_collected(direct, proxy, proxied, step):
    direct.put("r", chain(1100))
    proxy.plan(preceded_by(lambda: (direct.put("r", "new"), direct.gc())), on=step)
    assert proxied.get("r") == "new"


def test_a_download_that_breaks_off_resumes(direct, proxy, proxied):
    blob = direct.put_blob(DATA, lease=direct.put("holder", 1, ttl=600).lease)

    def ignore_range(exchange):
        exchange.relay(max_bytes=200_000, without=["Range"])

    proxy.plan(cut_answer(70_000), cut_answer(0), ignore_range)
    with proxied.open_blob(blob) as stream:
        same = stream.read() == DATA
    assert same
    assert [seen.headers["Range"] for seen in proxy.seen] == [None, "bytes=69999-", "bytes=69999-", "bytes=199999-"]


def test_an_upload_is_sent_again_only_if_it_can_be_rewound(direct, proxy, proxied):
    proxy.plan(lose_answer)
    proxied.put_blob(io.BytesIO(DATA))
    assert [seen.body == DATA for seen in proxy.seen] == [True, True]
    assert direct.stats()["revision"] == 1
    proxy.plan(lose_answer)
    with pytest.raises(OutcomeUnknownError):
        proxied.put_blob(iter([DATA]))
    assert len(proxy.seen) == 3


def test_a_stream_that_was_not_begun_goes_to_the_next_url(dead_url, server_url, connect):
    client = connect([dead_url, server_url])
    assert client.get(client.put_blob(iter([b"a", b"b"]))) == b"ab"


def test_a_lease_that_a_renewal_finds_lost_shows_it(proxy, proxied):
    def hold():
        with proxied.lease(1) as lease:
            while not lease.lost:
                threading.Event().wait(0.01)

    # A renewal waits only briefly, so on a busy machine it may miss an answer.
    proxy.plan(LONG_OUTAGE, *[problem(404, "no-such-lease")] * 1000, on="/renew")
    with pytest.raises(NoSuchLeaseError, match="was lost"):
        hold()
    assert len(proxy.requests("/renew")) >= 2


def test_a_lost_lease_raises_at_the_end_of_its_block_unless_that_failed(client, revoke):
    with pytest.raises(NoSuchLeaseError), client.lease(600) as lease:
        revoke(lease.id)
    assert lease.lost
    with pytest.raises(NoSuchRootError), client.lease(600) as lease:  # noqa: PT012
        revoke(lease.id)
        client.get("missing")


def bury(client, *notes):
    for note in notes:
        doomed = {}
        client.batch().put("r", doomed).finalizer(doomed, note).commit()
    client.delete("r")
    client.gc()


def test_a_cleaner_outlives_outages_and_the_loss_of_its_lease(direct, proxy, proxied):
    bury(direct, "a", "b")
    proxy.plan(problem(404, "no-such-lease"), BAD_GATEWAY, lose_answer, on="/claims")
    proxy.plan(lose_answer, on="DELETE")
    notes = []
    proxied.clean(lambda event: notes.append(event.note), until_empty=True)
    assert set(notes) == {"a", "b"}
    assert len({seen.path for seen in proxy.requests("/claims")}) >= 2
    assert direct.stats()["pendingEvents"] == 0


def test_a_cleaner_does_not_take_its_handlers_error_for_its_own(client):
    bury(client, "a")
    with pytest.raises(NoSuchLeaseError):
        client.clean(lambda event: client.put("r", 1, lease="l_0"))
    assert client.stats()["pendingEvents"] == 1
