"""The values that Python has no type of its own for: references to stored objects, and weak references."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ._errors import error_for
from ._names import path_segment, root_segment

BLOB_TYPES = (bytes, bytearray)
# Tuples are left out because Python shares equal ones at will, and they come back as lists, which can be edited.
IDENTITY_TYPES = (dict, list, *BLOB_TYPES, Mapping)


@dataclass(frozen=True, slots=True)
class Ref:
    """A reference to a stored object, by its id. In a value that is written, it shares that object."""

    id: str

    def __post_init__(self) -> None:
        path_segment(self.id, "an object's id")
        # The server would take any other text for a label, and so for some new object of the same request.
        if not self.id.startswith(("o_", "root:")):
            raise error_for("bad-name", f"an object's id starts with 'o_', unlike {self.id!r}; see Ref.root")

    @staticmethod
    def root(name: str, pointer: str = "") -> Ref:
        """Refers to the object that is at the JSON pointer under the root when the reference is used."""
        return Ref(f"root:{root_segment(name)}#{pointer}")


class Weak:
    """A reference that does not keep its target alive."""

    __slots__ = ("_target",)

    def __init__(self, target: Mapping[str, Any] | list[Any] | bytes | Ref | None) -> None:
        if target is not None and not isinstance(target, (Ref, *IDENTITY_TYPES)):
            raise TypeError(f"a Weak's target must be a dict, a list, bytes or a Ref, not {type(target).__name__}")
        self._target = target

    @property
    def target(self) -> Any:
        """The native object if it is in the same graph, else a `Ref`, or None once it has been collected."""
        return self._target

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Weak):
            return NotImplemented
        return self._target is other._target or (isinstance(self._target, Ref) and self._target == other._target)

    def __repr__(self) -> str:
        return f"Weak({self._target!r})"


def reachable(values: Iterable[Any]) -> Iterator[Any]:
    """Yields the values and all that they strongly reach, entering each container once."""
    entered: dict[int, Any] = {}
    stack = list(values)
    while stack:
        value = stack.pop()
        yield value
        if isinstance(value, (dict, list, tuple, Mapping)) and id(value) not in entered:
            entered[id(value)] = value
            stack.extend(value if isinstance(value, (list, tuple)) else value.values())
