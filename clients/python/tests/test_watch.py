import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from fault_proxy import answer, preceded_by, problem
from graphs import chain, difference

from rootset import CollectedError, ForbiddenError, Ref, Weak, _watch

STREAM = "changes=true"


def test_an_object_keeps_its_identity_and_changes_only_when_the_watch_advances(client):
    client.put("r", {"in": {"n": 1}})
    with client.watch("r") as watch:
        inner = next(watch)["in"]
        revision = client.patch("r", {"in": {"n": 2}}).revision
        assert inner == {"n": 1}
        assert next(watch)["in"] is inner
        assert (inner, watch.revision) == ({"n": 2}, revision)
        client.put("r", [Ref.root("r", "/in")])
        assert next(watch)[0] is inner


def test_a_weak_reference_follows_its_target_into_and_out_of_view(client):
    target = client.put("target", {"n": 1}).ref
    client.put("r", {"weak": Weak(target)})
    with client.watch("r") as watch:
        value = next(watch)
        assert value["weak"].target == target
        client.patch("r", {"strong": target})
        assert next(watch)["strong"] is value["weak"].target
        client.patch("r", {"strong": None})
        assert next(watch)["weak"].target == target
        client.delete("target")
        client.gc()
        assert next(watch)["weak"].target is None


def test_objects_that_left_the_view_are_let_go(direct):
    direct.put("r", {"slot": {}})
    with direct.watch("r") as watch:
        next(watch)
        for n in range(30):
            direct.patch("r", [{"op": "add", "path": "/slot", "value": {"n": n}}])
            assert next(watch) == {"slot": {"n": n}}
        assert len(watch._core._view._graph.objects) < 10


def test_a_deep_object_that_changed_out_of_view_is_read_again(direct):
    head = direct.put("chain", chain(1200)).ref
    direct.put("r", [head])
    with direct.watch("r") as watch:
        next(watch)
        direct.batch().put("r", [head, 0]).patch(Ref.root("chain", "/next" * 1199), {"n": -1}).commit()
        assert difference(next(watch), direct.get("r")) is None


def test_a_large_blob_is_probed_once(direct, proxy, proxied):
    blob = direct.put_blob(bytes(100_000))
    direct.put("r", {"file": blob, "n": 0})
    with proxied.watch("r") as watch:
        next(watch)
        direct.incr("r", "/n")
        assert next(watch) == {"file": blob, "n": 1}
    assert len(proxy.requests("/batch")) == 1


def test_the_watch_of_a_collected_object_raises(client):
    ref = client.put("r", {}).ref
    with client.watch(ref) as watch:
        next(watch)
        client.delete("r")
        client.gc()
        with pytest.raises(CollectedError):
            next(watch)


def test_closing_a_watch_wakes_whoever_waits_on_it(client):
    with client.watch("r") as watch, ThreadPoolExecutor() as threads:
        assert (next(watch), watch.exists) == (None, False)
        rest = threads.submit(list, watch)
        while not getattr(watch, "_core", watch)._advancing:
            threading.Event().wait(0.01)
        watch.close()
        assert rest.result() == []


def test_a_watch_reconnects_and_misses_nothing(direct, proxy, proxied):
    direct.put("r", {"log": []})
    with proxied.watch("r") as watch:
        log = next(watch)["log"]
        for n in range(3):
            etag = direct.read("r").etag
            proxy.cut_connections()
            ended = answer(200, "text/event-stream", 'event: error\ndata: {"code":"unavailable"}\n\n')
            proxy.plan(
                [problem(503, "unavailable"), ended, answer(200, "text/event-stream", "event: va")][n], on=STREAM
            )
            direct.patch("r", [{"op": "add", "path": "/log/-", "value": n}])
            assert next(watch)["log"] is log
            assert log == list(range(n + 1))
            assert proxy.requests(STREAM)[-1].headers["Last-Event-ID"] == etag


def test_a_watch_outlives_the_timeout_once_it_has_connected(direct, proxy, proxied):
    direct.put("r", chain(1100))
    # A pause that is longer than the timeout makes a request give up at once: here, one for the deep part.
    proxy.plan(problem(503, "unavailable", **{"Retry-After": 3600}), on="/batch")
    with proxied.watch("r") as watch:
        assert difference(next(watch), chain(1100)) is None
    assert [seen.headers["Last-Event-ID"] for seen in proxy.requests(STREAM)] == [None, None]


def test_a_silent_stream_is_replaced(direct, proxy, proxied, monkeypatch):
    def stay_silent(exchange):
        exchange.start(200, {"Content-Type": "text/event-stream"})
        exchange.rfile.read()

    monkeypatch.setattr(_watch, "SILENCE_SECONDS", 0.05)
    direct.put("r", [1])
    proxy.plan(stay_silent, preceded_by(monkeypatch.undo))
    with proxied.watch("r") as watch:
        assert next(watch) == [1]


def test_a_refusal_on_reconnecting_raises(proxy, proxied):
    with proxied.watch("r") as watch:
        next(watch)
        proxy.plan(problem(403, "forbidden"))
        proxy.cut_connections()
        with pytest.raises(ForbiddenError):
            next(watch)
