from decimal import Decimal

import pytest

from rootset import Ref, Weak
from rootset._diff import Baseline


def steps_after(edit, native):
    baseline = Baseline({"o_1": native})
    edit(native)
    changes = baseline.changes()
    assert not changes.overwritten
    return [tuple(step.values()) for step in changes.patches.get("o_1", [])]


@pytest.mark.parametrize(
    ("edit", "steps"),
    [
        (lambda items: None, []),
        (lambda items: items.append("x"), [("add", "/6", "x")]),
        (lambda items: items.insert(0, "x"), [("add", "/0", "x")]),
        (lambda items: items.insert(3, 3), [("add", "/4", 3)]),
        (lambda items: items.pop(0), [("remove", "/0")]),
        (lambda items: items.__delitem__(slice(2, 4)), [("remove", "/3"), ("remove", "/2")]),
        (lambda items: items.__setitem__(slice(0, 6, 5), "xy"), [("replace", "/0", "x"), ("replace", "/5", "y")]),
        (lambda items: items.__setitem__(slice(2, 3), "xy"), [("replace", "/2", "x"), ("add", "/3", "y")]),
    ],
)
def test_a_list_is_patched_only_where_it_changed(edit, steps):
    assert steps_after(edit, list(range(6))) == steps


@pytest.mark.parametrize(
    ("edit", "steps"),
    [
        (lambda entries: entries.update(b=2), []),
        (lambda entries: entries.update(b=9), [("add", "/b", 9)]),
        (lambda entries: entries.update({"x/~": None}), [("add", "/x~1~0", None)]),
        (lambda entries: entries.pop("a"), [("remove", "/a")]),
        (lambda entries: entries.update(a=entries.pop("a")), [("remove", "/a"), ("add", "/a", 1)]),
    ],
)
def test_a_map_is_patched_only_where_it_changed(edit, steps):
    assert steps_after(edit, {"a": 1, "b": 2, "c": 3}) == steps


@pytest.mark.parametrize(
    ("before", "after"),
    [(1, True), (1, 1.0), (0.0, -0.0), (Decimal("1.0"), Decimal("1.00")), ([], []), ({}, {}), (Weak([]), Weak([]))],
)
def test_values_that_python_calls_equal_may_still_differ(before, after):
    assert steps_after(lambda entries: entries.update(k=after), {"k": before}) == [("add", "/k", after)]


@pytest.mark.parametrize(
    "make",
    [lambda: int("9" * 30), lambda: float("0.5"), lambda: Ref("o_2"), lambda: Weak(Ref("o_2")), lambda: Weak(None)],
)
def test_an_equal_scalar_or_reference_is_no_change(make):
    assert steps_after(lambda entries: entries.update(k=make()), {"k": make()}) == []


def test_an_edit_below_leaves_the_holder_alone():
    inner = [1]
    baseline = Baseline({"o_1": {"inner": inner}, "o_2": inner})
    inner.append(2)
    assert list(baseline.changes().patches) == ["o_2"]


def test_an_object_is_written_whole_if_its_patch_would_be_longer():
    items = list(range(100))
    baseline = Baseline({"o_1": items})
    del items[2:]
    changes = baseline.changes()
    assert (changes.patches, changes.overwritten) == ({}, [[0, 1]])


def test_the_largest_objects_keep_their_patches_when_the_request_is_full():
    objects = {f"o_{n}": [0] for n in range(11_000)} | {"o_large": [0] * 1000}
    baseline = Baseline(objects)
    for items in objects.values():
        items[0] = 1
    changes = baseline.changes()
    assert "o_large" in changes.patches
    assert len(changes.patches) < 5000
    assert len(changes.patches) + len(changes.overwritten) == len(objects)
