"""What a watch shows, kept current by the events of its stream."""

from __future__ import annotations

from typing import Any, Protocol

from ._graph import Graph
from ._reads import fetch_stubs, to_matches
from ._transport import HeapRoutes

# Only a walk of the graph finds that the target of a weak reference has left it. A graph that has weak references is
# walked after every event up to this many objects, and proportionally less often above.
_OBJECTS_WALKED_PER_EVENT = 1000


class View(Protocol):
    @property
    def value(self) -> Any: ...

    async def replace(self, answer: Any) -> None:
        """Takes the whole answer of the read."""

    async def apply(self, forms: list[Any]) -> None:
        """Takes the objects that changed or came into view."""

    def clear(self) -> None:
        """Takes the news that the root is absent."""


class GraphView:
    """One local graph, in which an id keeps its native object for as long as that is in view."""

    def __init__(self, heap: HeapRoutes) -> None:
        self._heap = heap
        self._graph = Graph()
        self._top: list[Any] = [None]
        self._objects_until_prune = 0

    @property
    def value(self) -> Any:
        return self._top[0]

    async def replace(self, answer: Any) -> None:
        self._graph.invalidate()
        self._top = self._graph.load([answer])
        await fetch_stubs(self._heap, self._graph)
        self._prune()

    async def apply(self, forms: list[Any]) -> None:
        self._graph.load(forms, overwrite=True)
        await fetch_stubs(self._heap, self._graph)
        # Events do not name the objects that leave. A walk finds them, and the events since the last one pay for it.
        self._objects_until_prune -= len(forms) + _OBJECTS_WALKED_PER_EVENT * self._graph.has_weak_references()
        if self._objects_until_prune <= 0:
            self._prune()

    def clear(self) -> None:
        self._top = [None]
        self._prune()

    def _prune(self) -> None:
        self._graph.prune(self.value)
        self._objects_until_prune = len(self._graph.objects)


class QueryView:
    """The matches of a query, which are new objects after each change."""

    def __init__(self, heap: HeapRoutes, root: str | None) -> None:
        self._heap = heap
        self._root = root
        self.value: Any = []

    async def replace(self, answer: Any) -> None:
        graph = Graph()
        values = graph.load([match["value"] for match in answer["matches"]])
        await fetch_stubs(self._heap, graph)
        self.value = to_matches(answer["matches"], values, self._root)

    async def apply(self, forms: list[Any]) -> None:
        raise AssertionError("the watch of a query asks for no `changes` events")

    def clear(self) -> None:
        self.value = []
