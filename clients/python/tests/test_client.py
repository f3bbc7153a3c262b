"""The parts of the API that the shared scenarios leave out."""

import io
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from graphs import chain, difference

from rootset import (
    CollectedError,
    Match,
    NoSuchLeaseError,
    PreconditionFailedError,
    Ref,
    Rootset,
    Weak,
    WrongKindError,
)


def test_a_default_stands_in_for_a_missing_root_or_path(client):
    client.put("r", {"none": None})
    assert client.get("missing", default=1) == 1
    assert client.get("r", "/missing", default=None) is None
    assert client.get("r", "/none", default=1) is None


def test_a_put_tells_which_object_the_root_holds(client):
    top = client.put("r", {"in": []}).ref
    snapshot = client.read("r")
    assert snapshot.ref(snapshot.value) == top == client.put("same", top).ref
    assert client.put("inner", Ref.root("r", "/in")).ref == snapshot.ref(snapshot.value["in"])
    assert client.put("scalar", 1).ref is None
    with pytest.raises(ValueError, match="not an object of the snapshot"):
        snapshot.ref([])


def test_a_ref_is_a_target_like_a_root(client):
    client.put("r", {"in": {"n": 1}})
    inner = Ref.root("r", "/in")
    with client.watch(inner) as watch:
        assert next(watch) == client.get(inner) == {"n": 1}
        client.update(inner, lambda value: value.update(n=2))
        assert next(watch) == {"n": 2}
    assert client.incr(inner, "/n") == 3
    assert client.query(inner, "$.n") == [Match(None, "/n", 3)]


def test_a_stale_etag_refuses_each_kind_of_write(client):
    client.put("r", {})
    stale = client.read("r").etag
    client.patch("r", {"n": 1}, if_match=stale)
    for write in (
        lambda: client.put("r", 1, if_match=stale),
        lambda: client.patch("r", {"n": 2}, if_match=stale),
        lambda: client.delete("r", if_match=stale),
        lambda: client.batch().check("r", if_match=stale).delete("r").commit(),
    ):
        with pytest.raises(PreconditionFailedError):
            write()
    assert client.get("r") == {"n": 1}


def test_listings_and_queries_go_past_the_servers_page(client):
    batch = client.batch()
    for n in range(1001):
        batch.put(f"{n:04}", n)
    batch.commit()
    assert [root.name for root in client.roots()] == [f"{n:04}" for n in range(1001)]
    assert len(client.query_roots("", "$.*")) == 1001
    assert client.query_roots("", "$.*", limit=1) == [Match("0000", "", 0)]


def test_a_roots_lifetime_is_listed_kept_and_renewed(client):
    lease = client.put("r", {}, ttl=600, evictable=True).lease
    ref = client.put("r", [], lease="keep").ref
    (root,) = client.roots()
    assert (root.ref, root.lease, root.evictable) == (ref, lease, True)
    assert client.renew("r", ttl=7200) > root.expires_at + timedelta(hours=1)


def test_the_gets_of_a_batch_share_objects_until_a_write(client):
    client.put("r", {"n": 1})
    outcome = client.batch().get("r").get("r").patch("r", [{"op": "incr", "path": "/n", "value": 1}]).get("r").commit()
    assert (outcome.values, outcome.sums) == ([{"n": 1}, {"n": 1}, {"n": 2}], [2])
    assert outcome.values[0] is outcome.values[1]


def test_the_collector_reports_on_the_heap(client):
    ref = client.put("r", {"in": []}).ref
    assert [(each["root"], each["retainedObjects"]) for each in client.retainers()] == [("r", 2)]
    client.delete("r")
    assert client.gc()["kind"] == "full"
    assert client.stats()["objects"] == 0
    with pytest.raises(CollectedError):
        client.get(ref)
    assert (client.drop_heap(), client.drop_heap()) == (True, False)


def test_an_update_gives_the_functions_result_and_leaves_initial_alone(client):
    initial = {"jobs": [1, 2], "chain": chain(1500)}
    initial["self"] = Weak(initial)
    assert client.update("r", lambda value: value["jobs"].pop(), initial=initial) == 2
    assert initial["jobs"] == [1, 2]
    initial["jobs"].pop()
    assert difference(client.get("r"), initial) is None


def test_an_update_of_a_scalar_is_refused(client):
    client.put("r", 1)
    with pytest.raises(WrongKindError, match="cannot be edited in place"):
        client.update("r", print)


def test_an_error_of_the_function_ends_the_update_even_if_it_is_a_conflict(client):
    client.put("r", {})

    def edit(value):
        value["n"] = 1
        client.put("r", 1, if_absent=True)

    with pytest.raises(PreconditionFailedError):
        client.update("r", edit)
    assert client.get("r") == {}


def test_an_update_starts_again_if_what_it_edited_was_collected(client):
    client.put("r", {"items": ["old"]})

    def edit(value):
        if value["items"] == ["old"]:
            client.put("r", {"items": ["new"]})
            client.gc()
        value["again"] = value["items"]
        value["items"].clear()

    client.update("r", edit)
    assert client.get("r") == {"items": [], "again": []}


def test_contending_updates_all_get_through(client):
    start = threading.Barrier(64)

    def add(n):
        start.wait()
        client.update("r", lambda items: items.append(n), initial=[])

    with ThreadPoolExecutor(64) as threads:
        list(threads.map(add, range(64)))
    assert sorted(client.get("r")) == list(range(64))


def test_a_blob_comes_from_bytes_a_path_or_the_rest_of_a_file(client, tmp_path):
    data = bytes(range(256)) * 1000
    path = tmp_path / "blob"
    path.write_bytes(data)
    file = io.BytesIO(b"header" + data)
    file.seek(6)
    for source in (data, path, file):
        with client.open_blob(client.put_blob(source)) as blob:
            assert [blob.read(3), blob.read() == data[3:], blob.read()] == [data[:3], True, b""]


@pytest.mark.parametrize("data", ["name.txt", io.StringIO("text"), 7, [1, 2]])
def test_a_blob_that_is_not_bytes_is_refused(client, data):
    with pytest.raises(TypeError, match="bytes"):
        client.put_blob(data)


def test_a_leased_blob_goes_with_its_lease(client):
    with client.lease(600) as lease:
        blob = client.put_blob(b"data", lease=lease.id)
        assert client.why(blob)["lease"] == lease.id
    with pytest.raises(NoSuchLeaseError):
        client.put("r", 1, lease=lease.id)
    client.gc()
    with pytest.raises(CollectedError), client.open_blob(blob):
        pass


def test_a_cleaner_in_a_thread_stops_when_it_is_told(direct):
    stop, notes, doomed = threading.Event(), [], {}

    def handle(event):
        notes.append(event.note)
        stop.set()

    with ThreadPoolExecutor() as threads:
        cleaner = threads.submit(direct.clean, handle, stop=stop)
        direct.batch().put("r", doomed).finalizer(doomed, "note").commit()
        direct.delete("r")
        direct.gc()
        cleaner.result()
    assert (notes, direct.stats()["pendingEvents"], direct.stats()["leases"]) == (["note"], 0, 0)


def test_the_blocking_client_refuses_an_async_function(direct):
    async def edit(value):
        value.append(1)

    with pytest.raises(TypeError, match="use AsyncRootset"):
        direct.update("r", edit, initial=[])


def test_settings_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("ROOTSET_URL", "http://127.0.0.1:1/prefix/, http://127.0.0.1:2")
    monkeypatch.setenv("ROOTSET_HEAP", "shop")
    with Rootset() as client:
        assert repr(client) == "<Rootset heap 'shop' at http://127.0.0.1:1/prefix, http://127.0.0.1:2>"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"url": "localhost:8080"}, "has the form"),
        ({"url": []}, "empty"),
        ({"url": "http://user:secret@127.0.0.1"}, "credentials"),
        ({"token": "secret\nline"}, "printable"),
        ({"timeout": 0}, "positive"),
    ],
)
def test_a_bad_setting_is_refused_without_showing_a_secret(options, message):
    with pytest.raises(ValueError, match=message) as raised:
        Rootset(**options)
    assert "secret" not in str(raised.value)
