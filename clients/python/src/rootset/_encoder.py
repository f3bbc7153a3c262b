"""Encodes native objects in the graph format.

The encoder writes text in one pass, with no recursion. It notes where each object begins and ends, and adds a label
there afterwards if anything else turned out to refer to the object. An object that would nest too deeply is written as
a reference, and its definition is deferred to a flat table.
"""

from __future__ import annotations

import math
import re
from base64 import b64encode
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from json.encoder import encode_basestring_ascii as _quote
from typing import Any, TypeAlias

from ._names import pointer_step
from ._values import BLOB_TYPES, Ref, Weak

_MAX_VALUE_DEPTH = 50
_MAX_NOTE_DEPTH = 990
_MAX_STEPS_IN_MESSAGE = 20
_RESERVED_KEY = re.compile(r"\$+(?:id|ref|values|weak|blob)")

Text: TypeAlias = list[str]
"""Pieces of JSON, which may be joined once `Encoder.finish` has put in the labels."""
Place: TypeAlias = "str | tuple[Place, object]"
"""Where a value is, for error messages: a description of the top, or the enclosing place and a key."""


class SyntaxMap(dict[str, Any]):
    """A map that is part of a request and is not stored, so it must be written in its place and with no label."""


class SyntaxList(list[Any]):
    """The same as `SyntaxMap`, for a list."""


class Encoder:
    """The encoder of one request, in which each native object becomes one stored object."""

    def __init__(self, stored_ids: Mapping[int, str] | None = None) -> None:
        """Objects whose `id()` is in `stored_ids` are written as references to those stored objects."""
        self._stored_ids = stored_ids or {}
        # This holds on to each object, since a Mapping may make its values on demand and an `id()` can be reused.
        self._seen: dict[int, Any] = {}
        self._spans: dict[int, tuple[Text, int, int]] = {}
        self._labels: dict[int, str] = {}
        self._required: list[tuple[Any, Place]] = []
        self._deferred: list[tuple[Any, Place]] = []

    def encode(self, value: Any, place: Place) -> Text:
        text: Text = []
        self._write(text, value, place)
        return text

    def encode_plain(self, value: Any, place: Place) -> str:
        """Writes ordinary JSON, which has no sharing and no escaped keys."""
        text: Text = []
        self._write(text, value, place, plain=True)
        return "".join(text)

    def overwrite(self, native: Any, place: Place) -> None:
        """Adds the present contents of a stored object to the next table, where they replace the stored contents."""
        self._labels[id(native)] = self._stored_ids[id(native)]
        self._deferred.append((native, place))

    def take_table(self) -> list[Text]:
        """Writes the definitions that have been deferred since the last call."""
        table: list[Text] = []
        while self._deferred:
            table.append([])
            self._write(table[-1], *self._deferred.pop(), deferred=True)
        return table

    def name(self, target: Any, place: Place) -> str:
        """Gives the id or the label of a `Ref` or a native object, without storing the object."""
        if isinstance(target, Ref):
            return target.id
        self._required.append((target, place))
        return self._label(target)

    def finish(self) -> None:
        """Puts the labels into all the text that has been written."""
        for target, place in self._required:
            if id(target) not in self._seen and id(target) not in self._stored_ids:
                raise ValueError(
                    f"{_describe(place)} refers to a {type(target).__name__} that this write does not store;"
                    " use a Ref for an object that is stored already"
                )
        for identity, label in self._labels.items():
            text, start, end = self._spans[identity]
            if text[start] == "[":
                text[start] = f'{{"$id":"{label}","$values":['
                text[end] = "]}"
            else:
                text[start] = f'{{"$id":"{label}"' + ("," if end > start + 1 else "")

    def _label(self, native: Any) -> str:
        identity = id(native)
        return self._stored_ids.get(identity) or self._labels.setdefault(identity, str(len(self._labels)))

    def _write(self, text: Text, top: Any, place: Place, *, plain: bool = False, deferred: bool = False) -> None:
        # A frame has the entries that are left, their container, its place, and the index of its opening bracket.
        stack: list[tuple[Iterator[tuple[Any, Any]], Any, Place, int]] = []
        self._begin(text, top, place, stack, plain, deferred)
        while stack:
            entries, container, place, start = stack[-1]
            keyed = text[start] == "{"
            for key, value in entries:
                prefix = "," if len(text) > start + 1 else ""
                if keyed:
                    prefix += _key(key, place, plain)
                if type(value) is str:
                    text.append(prefix + _quote(value))
                    continue
                text.append(prefix)
                if self._begin(text, value, (place, key), stack, plain, False):
                    break
            else:
                stack.pop()
                if not plain and id(container) in self._seen:
                    self._spans[id(container)] = (text, start, len(text))
                text.append("}" if keyed else "]")

    def _begin(self, text: Text, value: Any, place: Place, stack: list[Any], plain: bool, deferred: bool) -> bool:
        """Writes a value, or else opens it, pushes its frame and returns True."""
        if (scalar := _scalar(value, place)) is not None:
            text.append(scalar)
            return False
        if isinstance(value, tuple):
            value = list(value)
        is_container = isinstance(value, (dict, list, Mapping))
        if plain and not is_container:
            raise TypeError(f"{_describe(place)} is a {type(value).__name__}, which plain JSON cannot hold")
        if plain and len(stack) > _MAX_NOTE_DEPTH:
            raise ValueError(f"{_describe(place)} is in a cycle or nests too deeply for plain JSON")
        if not is_container and not isinstance(value, BLOB_TYPES):
            text.append(self._reference(value, place))
            return False
        has_identity = not plain and not isinstance(value, (SyntaxMap, SyntaxList))
        if has_identity and not self._defines_here(value, place, len(stack), deferred):
            text.append(f'{{"$ref":"{self._label(value)}"}}')
            return False
        if not is_container:
            self._spans[id(value)] = (text, len(text), len(text) + 2)
            text += ("{", f'"$blob":"{b64encode(value).decode()}"', "}")
            return False
        entries: Iterable[tuple[Any, Any]] = enumerate(value) if isinstance(value, list) else value.items()
        stack.append((iter(entries), value, place, len(text)))
        text.append("[" if isinstance(value, list) else "{")
        return True

    def _defines_here(self, native: Any, place: Place, depth: int, deferred: bool) -> bool:
        if not deferred and (id(native) in self._seen or id(native) in self._stored_ids):
            return False
        self._seen[id(native)] = native
        if depth >= _MAX_VALUE_DEPTH:
            self._deferred.append((native, place))
            return False
        return True

    def _reference(self, value: Any, place: Place) -> str:
        if isinstance(value, Ref):
            return f'{{"$ref":{_quote(value.id)}}}'
        if isinstance(value, Weak):
            return f'{{"$weak":{"null" if value.target is None else _quote(self.name(value.target, place))}}}'
        raise TypeError(f"{_describe(place)} is a {type(value).__name__}, which cannot be stored")


def _scalar(value: Any, place: Place) -> str | None:
    if value is None:
        return "null"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        return _quote(value)
    # The base types' own methods are called because a subclass, such as an enum, may print itself as a name.
    if isinstance(value, int):
        return int.__repr__(value)
    if isinstance(value, float) and math.isfinite(value):
        return float.__repr__(value)
    if isinstance(value, Decimal) and value.is_finite():
        return Decimal.__str__(value)
    if isinstance(value, (float, Decimal)):
        raise ValueError(f"{_describe(place)} is {value}, and only finite numbers can be stored")
    return None


def _key(key: Any, place: Place, plain: bool) -> str:
    if not isinstance(key, str):
        raise TypeError(f"{_describe(place)} has the key {key!r}, and keys must be strings")
    if key.startswith("$") and not plain and _RESERVED_KEY.fullmatch(key):
        key = "$" + key
    return _quote(key) + ":"


def _describe(place: Place) -> str:
    steps = []
    while isinstance(place, tuple):
        place, key = place
        steps.append(pointer_step(key))
    if not steps:
        return place
    cut = "..." if len(steps) > _MAX_STEPS_IN_MESSAGE else ""
    return f"{cut}{''.join(reversed(steps[:_MAX_STEPS_IN_MESSAGE]))} in {place}"
