"""Decodes the graph format into native objects."""

from __future__ import annotations

import re
from base64 import b64decode
from typing import Any

from ._values import Ref, Weak, reachable

_ESCAPED_KEY = re.compile(r"\$\$+(?:id|ref|values|weak|blob)")


class Graph:
    """A table of native objects by their stored ids, which one answer or several fill.

    A reference may come before its object, even in a later answer. Until then its slot holds a `Ref`, which is a stub.
    """

    def __init__(self) -> None:
        self.objects: dict[str, Any] = {}
        self.ids: dict[int, str] = {}
        """The stored id of each native object, by its `id()`."""
        self._stubs: dict[str, list[tuple[Any, Any]]] = {}
        self._opaque: set[str] = set()
        self._weaks: dict[str, Weak] = {}
        self._outdated: dict[str, Any] = {}
        # A slot is filled only after the decoding loop, which would take a native dict in it for a form.
        self._arrived: list[str] = []

    def load(self, values: list[Any], *, overwrite: bool = False) -> list[Any]:
        """Decodes the parsed values in place and returns the same list, so that a stub in it is filled later too.

        An object that is in the table already keeps its contents, unless `overwrite` is set.
        """
        stack: list[Any] = [values]
        while stack:
            container = stack.pop()
            for key, form in container.items() if type(container) is dict else enumerate(container):
                if type(form) is not dict:
                    continue
                if "$id" in form:
                    container[key] = self._define(form, overwrite, stack)
                elif "$ref" in form:
                    container[key] = self._link(form["$ref"], container, key)
                else:
                    container[key] = self._weak(form["$weak"])
        self._fill_stubs()
        return values

    def stubs(self) -> list[str]:
        """Lists the ids that something refers to and no answer has defined."""
        return list(self._stubs)

    def is_stub(self, stored_id: str) -> bool:
        return stored_id in self._stubs

    def keep_as_ref(self, stored_id: str) -> None:
        """Notes that no answer will define the id, since it is a large blob or has been collected."""
        self._stubs.pop(stored_id, None)
        self._opaque.add(stored_id)

    def has_weak_references(self) -> bool:
        return bool(self._weaks)

    def invalidate(self) -> None:
        """Forgets every object's contents. One that is defined again before the next `prune` keeps its identity."""
        self._outdated.update(self.objects)
        self.objects = {}
        self.ids = {}
        self._stubs = {}

    def prune(self, top: Any) -> None:
        """Drops the objects that `top` does not reach. A weak reference to one of them gets a `Ref` as its target."""
        live: set[int] = set()
        opaque: set[str] = set()
        for value in reachable([top]):
            live.add(id(value))
            if type(value) is Ref:
                opaque.add(value.id)
        self.objects = {stored_id: native for stored_id, native in self.objects.items() if id(native) in live}
        self.ids = {id(native): stored_id for stored_id, native in self.objects.items()}
        self._opaque &= opaque
        self._outdated = {}
        self._weaks = {stored_id: weak for stored_id, weak in self._weaks.items() if id(weak) in live}
        for stored_id, weak in self._weaks.items():
            if stored_id not in self.objects:
                weak._target = Ref(stored_id)

    def _define(self, form: dict[str, Any], overwrite: bool, stack: list[Any]) -> Any:
        stored_id = form.pop("$id")
        contents = _contents(form)
        native = self.objects.get(stored_id)
        if native is None:
            native = self.objects[stored_id] = self._outdated.pop(stored_id, contents)
            self.ids[id(native)] = stored_id
            if stored_id in self._weaks:
                self._weaks[stored_id]._target = native
            if stored_id in self._stubs:
                self._arrived.append(stored_id)
            overwrite = True
        if type(contents) is bytes:
            return native
        if overwrite and native is not contents:
            native.clear()
            (native.update if type(native) is dict else native.extend)(contents)
        # Contents that are not kept are still decoded, because they may enclose the definitions of other objects.
        stack.append(native if overwrite else contents)
        return native

    def _link(self, stored_id: str, container: Any, key: Any) -> Any:
        native = self.objects.get(stored_id)
        if native is not None:
            return native
        if stored_id not in self._opaque:
            self._stubs.setdefault(stored_id, []).append((container, key))
        return Ref(stored_id)

    def _weak(self, stored_id: str | None) -> Weak:
        """Gives all weak references to one object the same `Weak`, so that one assignment retargets them."""
        if stored_id is None:
            return Weak(None)
        if stored_id not in self._weaks:
            native = self.objects.get(stored_id)
            self._weaks[stored_id] = Weak(Ref(stored_id) if native is None else native)
        return self._weaks[stored_id]

    def _fill_stubs(self) -> None:
        while self._arrived:
            stored_id = self._arrived.pop()
            for container, key in self._stubs.pop(stored_id):
                container[key] = self.objects[stored_id]


def _contents(form: dict[str, Any]) -> Any:
    if "$values" in form:
        return form["$values"]
    if "$blob" in form:
        return b64decode(form["$blob"])
    for key in form:
        if key.startswith("$$"):
            return {(name[1:] if _ESCAPED_KEY.fullmatch(name) else name): value for name, value in form.items()}
    return form
