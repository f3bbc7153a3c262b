"""Turns operations on native values into one request to the batch route, and sends it."""

from __future__ import annotations

import secrets
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ._encoder import Encoder, Text
from ._errors import RootsetError
from ._names import root_segment
from ._patches import as_syntax, stored_objects
from ._transport import HeapRoutes
from ._values import Ref


@dataclass(frozen=True, slots=True)
class Operation:
    kind: str
    fields: Mapping[str, Any]
    """The fields that are plain JSON. Those that are None are left out."""
    payload: Any = None
    """The value of a put, the patch of a patch, or the object and the note of a finalizer."""


def target_fields(target: str | Ref) -> dict[str, str]:
    if isinstance(target, Ref):
        return {"id": target.id}
    root_segment(target)
    return {"root": target}


class Transaction:
    """One request, of which the server applies all or nothing."""

    def __init__(self, operations: Sequence[Operation], stored_ids: Mapping[int, str] | None = None) -> None:
        self._encoder = Encoder(stored_ids)
        self._scratch_root: str | None = None
        # Each entry has the index of the caller's operation that it serves, and its text in parts.
        self._entries: list[tuple[int | None, list[Text]]] = []
        self._writes = any(operation.kind not in ("get", "check") for operation in operations)
        stored = stored_objects(
            [operation.payload for operation in operations if operation.kind == "patch"],
            [operation.payload for operation in operations if operation.kind == "put"],
        )
        for index, operation in enumerate(operations):
            parts = self._encode(operation, stored)
            # The table goes first, so that a `Ref.root` in it sees the same state as one in the operation itself.
            self._add_table(index)
            self._entries.append((index, parts))

    def overwrite(self, natives: Iterable[Any]) -> None:
        """Replaces the contents of stored objects. However many they are, that takes one operation."""
        for native in natives:
            self._encoder.overwrite(native, "the updated value")
        self._add_table(None)

    def label(self, native: Any) -> str:
        """Gives the key under which the answer's `ids` will have an object of this request."""
        return self._encoder.name(native, "the value")

    def body(self) -> bytes:
        self._encoder.finish()
        operations = ["".join(map("".join, parts)) for _, parts in self._entries]
        if self._scratch_root:
            operations.append(f'{{"op":"delete","root":"{self._scratch_root}"}}')
        return f'{{"ops":[{",".join(operations)}]}}'.encode("ascii")

    async def commit(self, heap: HeapRoutes) -> Any:
        """Sends the request and gives the parsed answer."""
        try:
            return await heap.call("POST", "/batch", {"format": "graph"}, self.body(), writes=self._writes)
        except RootsetError as error:
            if error.op is not None:
                error.op = self._entries[error.op][0] if error.op < len(self._entries) else None
            raise

    def _encode(self, operation: Operation, stored: Mapping[int, Any]) -> list[Text]:
        encoder = self._encoder
        fields = {"op": operation.kind, **{key: value for key, value in operation.fields.items() if value is not None}}
        target = fields.get("root") or fields.get("id")
        if operation.kind == "put":
            key, payload = "value", encoder.encode(operation.payload, f"the value for {target!r}")
        elif operation.kind == "patch":
            key, payload = "patch", encoder.encode(as_syntax(operation.payload, stored), f"the patch for {target!r}")
        elif operation.kind == "finalizer":
            finalized, note = operation.payload
            fields["id"] = encoder.name(finalized, "the finalizer")
            key, payload = "note", [encoder.encode_plain(note, "the finalizer's note")]
        else:
            return [[encoder.encode_plain(fields, "the arguments")]]
        return [[encoder.encode_plain(fields, "the arguments").removesuffix("}"), f',"{key}":'], payload, ["}"]]

    def _add_table(self, index: int | None) -> None:
        """Defines the deferred objects under a root that the same request deletes, so that nobody sees it."""
        table = self._encoder.take_table()
        if not table:
            return
        self._scratch_root = self._scratch_root or f"scratch-{secrets.token_hex(16)}"
        parts = [[f'{{"op":"put","root":"{self._scratch_root}","value":[']]
        for definition in table:
            parts += (definition, [","])
        parts[-1] = ["]}"]
        self._entries.append((index, parts))
