"""Runs the scenarios that all clients share. Their README defines the steps and the forms."""

import json
import time
from base64 import b64decode
from decimal import Decimal
from pathlib import Path

import pytest
from graphs import ANY_REF, chain, difference

from rootset import Ref, RootsetError, Weak

FILES = sorted((Path(__file__).parents[2] / "scenarios").glob("*.json"))
SCENARIOS = [scenario for file in FILES for scenario in json.loads(file.read_text(encoding="utf-8"))]
ABSENT = object()
PUT_OPTIONS = {"ttlSeconds": "ttl", "evictable": "evictable", "ifAbsent": "if_absent"}


def build(form, names):
    if isinstance(form, dict) and any(key.startswith("@") for key in form):
        return build_special(form, names)
    if isinstance(form, (dict, list)):
        return fill(type(form)(), form, names)
    return form


def fill(native, form, names):
    if isinstance(form, dict):
        native.update((key, build(value, names)) for key, value in form.items())
    else:
        native.extend(build(value, names) for value in form)
    return native


def build_special(form, names):
    match form:
        case {"@name": name, "@is": dict() as value} if any(key.startswith("@") for key in value):
            names[name] = build_special(value, names)
            return names[name]
        case {"@name": name, "@is": value}:
            names[name] = type(value)()
            return fill(names[name], value, names)
        case {"@same": name}:
            return names[name]
        case {"@number": text}:
            return int(text) if text.lstrip("-").isdecimal() else Decimal(text)
        case {"@text": units}:
            return b"".join(unit.to_bytes(2, "big") for unit in units).decode("utf-16-be", "surrogatepass")
        case {"@bytes": text}:
            return b64decode(text)
        case {"@weak": target}:
            return Weak(build(target, names))
        case {"@root": root, "@path": path}:
            return Ref.root(root, path if isinstance(path, str) else path["repeat"] * path["times"])
        case {"@stored": True}:
            return ANY_REF
        case {"@absent": True}:
            return ABSENT
        case {"@chain": length}:
            return chain(length)
        case {"@ring": length}:
            nodes = [{"n": n} for n in range(length)]
            for n, node in enumerate(nodes):
                node.update(previous=nodes[n - 1], next=nodes[(n + 1) % length])
            return nodes[0]
        case {"@wrap": depth, "@is": value}:
            wrapped = build(value, names)
            for _ in range(depth):
                wrapped = [wrapped]
            return wrapped
        case {"@nest": depth}:
            nest = []
            for _ in range(depth - 1):
                nest = [nest]
            return nest
        case {"@rows": count}:
            return [{"n": n} for n in range(count)]
    raise NotImplementedError(f"unknown form {form}")


def walk(value, place):
    for key in place:
        for each in [key["repeat"]] * key["times"] if isinstance(key, dict) else [key]:
            value = value[each]
    return value


def apply_edit(top, edit, names):
    match edit:
        case {"set": [*parent, key], "to": value}:
            walk(top, parent)[key] = build(value, names)
        case {"set": [*parent, key], "toPlace": place}:
            walk(top, parent)[key] = walk(top, place)
        case {"insert": [*parent, index], "value": value}:
            walk(top, parent).insert(index, build(value, names))
        case {"remove": [*parent, key]}:
            del walk(top, parent)[key]
        case {"each": place, "key": key, "to": value}:
            for row in walk(top, place):
                row[key] = build(value, names)
        case _:
            raise NotImplementedError(f"unknown edit {edit}")


def as_maps(matches, *fields):
    return [{field: getattr(match, field) for field in (*fields, "path", "value")} for match in matches]


class HandlerError(Exception):
    pass


class Runner:
    """Each step is a method whose parameters are the step's keys, so an unknown step or key raises."""

    def __init__(self, client):
        self.client = client
        self.lease = None
        self.shown = None

    def run(self, steps):
        for step in steps:
            (kind, subject), *rest = step.items()
            options = {key: value for key, value in rest if key not in ("error", "expect")}
            action = getattr(self, f"step_{kind.lower()}")
            if "error" in step:
                with pytest.raises(RootsetError) as raised:
                    action(subject, **options)
                assert raised.value.code == step["error"], step
            else:
                result = action(subject, **options)
                if "expect" in step:
                    found = difference(result, build(step["expect"], {}))
                    assert found is None, step

    def put_options(self, leased=False, **options):
        return {"lease": self.lease if leased else None, **{PUT_OPTIONS[key]: options[key] for key in options}}

    def step_put(self, root, value, **options):
        self.client.put(root, build(value, {}), **self.put_options(**options))

    def step_get(self, root, path=""):
        return self.client.get(root, path)

    def step_delete(self, root):
        return self.client.delete(root)

    def step_deleteprefix(self, prefix):
        return self.client.delete_prefix(prefix)

    def step_roots(self, prefix):
        return [root.name for root in self.client.roots(prefix)]

    def step_patch(self, root, **options):
        assert list(options) == ["with"]
        self.client.patch(root, build(options["with"], {}))

    def step_incr(self, root, path, by):
        return self.client.incr(root, path, build(by, {}))

    def step_query(self, root, jsonpath):
        return as_maps(self.client.query(root, jsonpath))

    def step_queryroots(self, prefix, jsonpath):
        return as_maps(self.client.query_roots(prefix, jsonpath), "root")

    def step_batch(self, operations):
        batch, names = self.client.batch(), {}
        for operation in operations:
            match operation:
                case {"put": root, "value": value, **options}:
                    batch.put(root, build(value, names), **self.put_options(**options))
                case {"patch": root, "with": patch, **options} if not options:
                    batch.patch(root, build(patch, names))
                case {"delete": root, **options} if not options:
                    batch.delete(root)
                case {"get": root, **options}:
                    batch.get(root, default=ABSENT, **options)
                case {"finalizer": target, "note": note, **options} if not options:
                    batch.finalizer(build(target, names), build(note, names))
                case _:
                    raise NotImplementedError(f"unknown operation {operation}")
        return batch.commit().values

    def step_update(self, root, edits, initial=None, meanwhile=(), calls=1, leaves=()):
        etags = [self.client.read(name).etag for name in leaves]
        made = []

        def edit_all(value):
            made.append(True)
            names = {}
            for edit in edits:
                apply_edit(value, edit, names)
            if len(made) == 1:
                self.run(meanwhile)

        try:
            self.client.update(root, edit_all, initial=build(initial, {}))
        finally:
            assert len(made) == calls
        assert [self.client.read(name).etag for name in leaves] == etags

    def step_blob(self, root, size):
        data = (bytes(range(251)) * (size // 251 + 1))[:size]
        chunks = (data[start : start + 50_000] for start in range(0, size, 50_000))
        self.client.put(root, {"file": self.client.put_blob(chunks)})
        with self.client.open_blob(self.client.get(root)["file"]) as blob:
            same = b"".join(iter(lambda: blob.read(70_000), b"")) == data
        assert same

    def step_lease(self, ttl, steps):
        with self.client.lease(ttl) as lease:
            self.lease = lease.id
            self.run(steps)

    def step_watch(self, root, steps, jsonpath=None):
        with self.client.watch_query(root, jsonpath) if jsonpath else self.client.watch(root) as watch:
            self.values = (as_maps(value) if jsonpath else value if watch.exists else ABSENT for value in watch)
            self.shown = next(self.values)
            self.run(steps)

    def step_sees(self, form):
        expected = build(form, {})
        while difference(self.shown, expected):
            self.shown = next(self.values)

    def step_clean(self, mode):
        def fail(event):
            raise HandlerError

        if mode == "failing":
            with pytest.raises(HandlerError):
                self.client.clean(fail, until_empty=True)
            return None
        assert mode is True
        notes = []
        self.client.clean(lambda event: notes.append(event.note), until_empty=True)
        return sorted(notes, key=str)

    def step_gc(self, _):
        self.client.gc()

    def step_sleep(self, seconds):
        time.sleep(seconds)


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: scenario["name"])
def test_scenario(client, scenario):
    Runner(client).run(scenario["steps"])


def test_the_scenarios_are_found():
    assert SCENARIOS


@pytest.mark.parametrize(
    ("step", "error"),
    [
        ({"fly": "r"}, AttributeError),
        ({"get": "r", "speed": 1}, TypeError),
        ({"put": "r", "value": {"@tree": 1}}, NotImplementedError),
        ({"batch": [{"fly": "r"}]}, NotImplementedError),
    ],
)
def test_the_runner_fails_on_what_it_does_not_know(admin, step, error):
    with pytest.raises(error):
        Runner(admin).run([step])


def test_the_comparison_notices_sharing_and_types():
    shared = []
    assert difference([shared, shared], [[], []])
    assert difference([[], []], [shared, shared])
    assert difference([True], [1])
    assert difference(0.1, Decimal("0.1000000000000000000001"))
