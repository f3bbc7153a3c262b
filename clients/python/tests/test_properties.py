"""Random graphs and edits, which the real server stores."""

import json
from decimal import Decimal

from graphs import difference
from hypothesis import given, settings
from hypothesis import strategies as st

from rootset import Weak
from rootset._json import _parse_without_recursion, parse

KEYS = st.sampled_from(["a", "b", "c", "", "-", "0", "a/b", "~0", "$id", "$$ref", "$values", "$$x", "é\0", "\ud800"])
FLOATS = st.floats(allow_nan=False, allow_infinity=False)
DECIMALS = st.builds(lambda digits, exponent: Decimal(f"{digits}e{exponent}"), st.integers(), st.integers(-500, 500))
TEXT = st.lists(st.sampled_from(["a", '"', "\\", "\n", "\u2028", "🌱", "[", "}", ",", ":"]), max_size=4).map("".join)
SCALARS = st.none() | st.booleans() | st.integers() | FLOATS | DECIMALS | TEXT | st.binary(max_size=3)
NUMBERS = st.integers(0, 1000)
ENTRIES = st.tuples(st.sampled_from(["scalar", "link", "link", "weak", "new"]), NUMBERS, SCALARS)
EDITS = st.lists(
    st.tuples(st.sampled_from(["put", "put", "insert", "remove", "reverse", "clear"]), NUMBERS, KEYS, NUMBERS, ENTRIES),
    max_size=10,
)
SHAPES = st.lists(st.booleans(), min_size=1, max_size=6)


def make_graph(shapes, edits, padding=0):
    """Gives a list of all the nodes, at the end of so many lists that the encoder has to defer some."""
    nodes = [{} if is_map else [] for is_map in shapes]
    apply_edits(nodes, [edit for edit in edits if edit[0] != "clear"])
    top = nodes
    for _ in range(padding):
        top = [top]
    return top


def apply_edits(nodes, edits):
    for action, which, key, index, (kind, other, scalar) in edits:
        node, target = nodes[which % len(nodes)], nodes[other % len(nodes)]
        value = {"scalar": scalar, "link": target, "weak": Weak(target), "new": {"held": [target, scalar]}}[kind]
        is_map = isinstance(node, dict)
        if action == "clear":
            node.clear()
        elif action == "reverse" and is_map:
            for each in reversed(list(node)):
                node[each] = node.pop(each)
        elif action == "reverse":
            node.reverse()
        elif action == "remove" and node:
            del node[list(node)[index % len(node)] if is_map else index % len(node)]
        elif is_map:
            node[key] = value
        elif action == "put" and node:
            node[index % len(node)] = value
        else:
            node.insert(index % (len(node) + 1), value)


def test_any_graph_comes_back_as_it_went(direct):
    @settings(max_examples=60)
    @given(SHAPES, EDITS, st.sampled_from([0, 48, 49, 50]))
    def check(shapes, edits, padding):
        graph = make_graph(shapes, edits, padding)
        direct.put("r", graph)
        assert difference(direct.get("r"), graph) is None

    check()


def test_any_edits_reach_the_store_and_a_watch(direct):
    @settings(max_examples=60)
    @given(SHAPES, EDITS, EDITS)
    def check(shapes, first_edits, edits):
        model = make_graph(shapes, first_edits)
        direct.put("r", model)
        before = direct.read("r")
        with direct.watch("r") as watch:
            watched = next(watch)
            direct.update("r", lambda nodes: apply_edits(nodes, edits))
            after = direct.read("r")
            if after.etag != before.etag:
                assert next(watch) is watched
        apply_edits(model, edits)
        assert difference(after.value, model) is None
        assert difference(watched, model) is None
        assert [after.ref(node) for node in after.value] == [before.ref(node) for node in before.value]
        key_orders = [[list(node) for node in nodes if isinstance(node, dict)] for nodes in (after.value, model)]
        assert key_orders[0] == key_orders[1]

    check()


@settings(max_examples=60)
@given(
    st.recursive(
        st.none() | st.booleans() | FLOATS | TEXT, lambda v: st.lists(v) | st.dictionaries(KEYS, v), max_leaves=8
    ),
    st.sampled_from([None, 1]),
)
def test_the_parser_for_deep_text_agrees_with_the_standard_one(value, indent):
    assert _parse_without_recursion(json.dumps(value, indent=indent), json.JSONDecoder()) == value


@given(FLOATS, DECIMALS)
def test_a_number_is_a_float_only_if_that_loses_nothing(number, exact):
    assert repr(parse(repr(number))) == repr(number)
    assert Decimal(str(parse(str(exact)))) == exact
