"""What is particular to Python in the values that go in and come out."""

import enum
import pickle
import sys
from collections import OrderedDict
from collections.abc import Mapping
from decimal import Decimal
from types import MappingProxyType

import pytest
from graphs import chain, difference

from rootset import BadRequestError, LimitExceededError, NoSuchRootError, Ref, Weak
from rootset._json import parse


def test_tuples_mappings_and_enums_go_in_as_their_plain_kinds(direct):
    level = enum.IntEnum("Level", "LOW HIGH")
    direct.put("r", (MappingProxyType({"a": level.HIGH}), OrderedDict(b=bytearray(b"x"))))
    assert direct.get("r") == [{"a": 2}, {"b": b"x"}]


def test_each_use_of_a_tuple_is_a_list_of_its_own(direct):
    origin = (0, 0)
    direct.put("r", [origin, origin, (), ()])
    assert difference(direct.get("r"), [[0, 0], [0, 0], [], []]) is None


def test_values_that_a_mapping_makes_on_demand_stay_apart(direct):
    class Squares(Mapping):
        def __getitem__(self, key):
            return [int(key) ** 2]

        def __iter__(self):
            return iter("123")

        def __len__(self):
            return 3

    direct.put("r", Squares())
    assert direct.get("r") == {"1": [1], "2": [4], "3": [9]}


def test_numbers_come_back_as_the_simplest_exact_type(direct):
    direct.put("r", [2**70, 1.0, 5e-324, Decimal("1.10"), Decimal("0.10000000000000000001"), Decimal("1e400")])
    assert [type(number) for number in direct.get("r")] == [int, float, float, float, Decimal, Decimal]


def test_a_number_beyond_decimal_is_a_clear_error():
    with pytest.raises(LimitExceededError, match="1e9999999999999999999999"):
        parse("[1e9999999999999999999999]")


def test_deep_text_is_parsed_under_the_same_recursion_limit():
    limit = sys.getrecursionlimit()
    value = parse('{"next":' * 30_000 + "0.10000000000000000001" + "}" * 30_000)
    for _ in range(30_000):
        value = value["next"]
    assert (value, sys.getrecursionlimit()) == (Decimal("0.10000000000000000001"), limit)


@pytest.mark.parametrize(
    ("value", "error", "message"),
    [
        ({"a": [0, {1, 2}]}, TypeError, "/a/1 in the value for 'r' is a set"),
        ({"a/b": float("nan")}, ValueError, "/a~1b in the value for 'r' is nan"),
        ([Decimal("-Infinity")], ValueError, "/0 in the value for 'r' is -Infinity"),
        ({"a": {1: 2}}, TypeError, "/a in the value for 'r' has the key 1"),
        ({"w": Weak({})}, ValueError, "/w in the value for 'r' refers to a dict that this write does not store"),
    ],
)
def test_a_value_that_cannot_be_stored_is_named_by_its_place(admin, value, error, message):
    with pytest.raises(error, match=message):
        admin.heap("unused").put("r", value)


def test_an_update_names_a_bad_value_by_its_path_from_the_top(direct):
    direct.put("r", {"a": {"b": [1]}})
    with pytest.raises(TypeError, match="/a/b/1 in the updated value is a complex"):
        direct.update("r", lambda value: value["a"]["b"].append(1j))
    with pytest.raises(TypeError, match="/a in the updated value has the key 7"):
        direct.update("r", lambda value: value["a"].update({7: 1}))
    assert direct.get("r") == {"a": {"b": [1]}}


def test_a_note_must_be_plain_json(admin):
    cycle = []
    cycle.append(cycle)
    with pytest.raises(ValueError, match="note is in a cycle"):
        admin.batch().finalizer(Ref("o_1"), cycle).commit()
    with pytest.raises(TypeError, match="/0 in the finalizer's note is a bytes"):
        admin.batch().finalizer(Ref("o_1"), [b""]).commit()


@pytest.mark.parametrize("text", ["", "..", "0", "team"])
def test_a_ref_cannot_be_taken_for_a_label_or_a_route(text):
    with pytest.raises(BadRequestError, match="bad-name"):
        Ref(text)


def test_a_dict_that_merge_patches_use_twice_merges_both_times(direct):
    direct.put("r", {"a": {"x": 1}, "b": {"y": 2}})
    direct.put("s", {})
    switch = {"on": True}
    patch = {"a": switch, "b": switch}
    direct.batch().patch("r", patch).patch("s", patch).commit()
    assert direct.get("r") == {"a": {"x": 1, "on": True}, "b": {"y": 2, "on": True}}
    assert difference(direct.get("s"), {"a": {"on": True}, "b": {"on": True}}) is None


def test_a_merge_patch_links_a_dict_that_is_stored_too_or_in_a_cycle(direct):
    direct.put("r", {})
    shared, cycle = {"n": None}, {}
    cycle["self"] = cycle
    direct.batch().patch("r", {"shared": shared, "cycle": cycle}).put("s", shared).commit()
    direct.patch("s", {"n": 1})
    assert difference(direct.get("r"), {"shared": {"n": 1}, "cycle": cycle}) is None


def test_a_merge_patch_may_be_deep(direct):
    direct.put("r", {})
    direct.patch("r", {"chain": chain(1500)})
    assert difference(direct.get("r", "/chain"), chain(1500)) is None


def test_a_reference_deep_in_a_value_sees_the_state_before_its_put(direct):
    old = direct.put("r", {"old": True}).ref
    value = [Ref.root("r")]
    for _ in range(80):
        value = [value]
    direct.put("r", value)
    assert direct.why(old) == {"reachable": True, "root": "r", "path": "/0" * 81}


def test_an_error_names_the_callers_operation_and_can_be_pickled(direct):
    with pytest.raises(NoSuchRootError) as raised:
        direct.batch().put("a", chain(100)).delete("missing").commit()
    copied = pickle.loads(pickle.dumps(raised.value))
    assert (type(copied), copied.code, copied.status, copied.op) == (NoSuchRootError, "no-such-root", 404, 1)
