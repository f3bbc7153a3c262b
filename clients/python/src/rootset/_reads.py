"""Reads whole graphs, in several requests if they nest more deeply than one answer may."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import httpx

from ._errors import CollectedError, error_for
from ._graph import Graph
from ._names import path_segment, root_segment
from ._results import Match, Snapshot
from ._transaction import Operation, Transaction
from ._transport import HeapRoutes, parse_answer
from ._values import Ref

ALL_MATCHES = 2**31 - 1
_PROBES_PER_REQUEST = 1000
# Without a bound, the server would walk all that lies beyond each part for its ETag, which is quadratic in a chain.
_STUB_DEPTH = 1000


def id_of(form: Any) -> str:
    """Gives the id in an object's form, which is a bare reference if the object is a large blob."""
    stored_id: str = form.get("$id") or form["$ref"]
    return stored_id


async def resolve(heap: HeapRoutes, ref: Ref) -> Ref:
    """Turns a `Ref.root` into a reference by id, since only a batch takes the first."""
    if not isinstance(ref, Ref):
        raise TypeError(f"a Ref is needed here, not {type(ref).__name__}")
    if not ref.id.startswith("root:"):
        return ref
    (result,) = await _probe(heap, [ref.id])
    return Ref(id_of(result["value"]))


async def id_segment(heap: HeapRoutes, ref: Ref) -> str:
    return path_segment((await resolve(heap, ref)).id, "an object's id")


async def route_of(heap: HeapRoutes, target: str | Ref) -> str:
    if isinstance(target, Ref):
        return f"/objects/{await id_segment(heap, target)}"
    return f"/roots/{root_segment(target)}"


async def read_snapshot(heap: HeapRoutes, target: str | Ref, path: str = "") -> Snapshot:
    route = await route_of(heap, target)
    response, graph, values = await _read(heap, route, {"path": path or None}, lambda answer: [answer])
    return Snapshot(values[0], response.headers["ETag"], int(response.headers["Rootset-Revision"]), graph)


async def read_matches(heap: HeapRoutes, route: str, params: Mapping[str, Any], root: str | None) -> list[Match]:
    matches: list[Any] = []

    def values_of(answer: Any) -> list[Any]:
        matches[:] = answer["matches"]
        return [match["value"] for match in matches]

    _, _, values = await _read(heap, route, params, values_of)
    return to_matches(matches, values, root)


def to_matches(matches: list[Any], values: list[Any], root: str | None) -> list[Match]:
    return [Match(match.get("root", root), match["path"], value) for match, value in zip(matches, values, strict=True)]


async def _read(
    heap: HeapRoutes, route: str, params: Mapping[str, Any], values_of: Callable[[Any], list[Any]]
) -> tuple[httpx.Response, Graph, list[Any]]:
    """Reads until the parts that were fetched later are known to belong to the same state as the first answer."""
    params = {**params, "format": "graph"}
    backoff = heap.backoff()
    response = await heap.send("GET", route, params)
    while True:
        graph = Graph()
        values = graph.load(values_of(parse_answer(response)))
        if not await fetch_stubs(heap, graph):
            return response, graph, values
        current = await heap.send("GET", route, params, headers={"If-None-Match": response.headers["ETag"]})
        if current.status_code == httpx.codes.NOT_MODIFIED:
            return response, graph, values
        if not await backoff.pause():
            raise error_for("unavailable", "the graph takes several requests to read, and kept changing between them")
        response = await heap.send("GET", route, params)


async def fetch_stubs(heap: HeapRoutes, graph: Graph) -> bool:
    """Fetches what the graph lacks, and tells whether that was more than large blobs, which never change.

    A stub that has been collected meanwhile stays a `Ref`.
    """
    fetched = False
    while stubs := graph.stubs():
        for start in range(0, len(stubs), _PROBES_PER_REQUEST):
            ids = [stub for stub in stubs[start : start + _PROBES_PER_REQUEST] if graph.is_stub(stub)]
            for stub, result in zip(ids, await _probe(heap, ids), strict=True):
                form = result.get("value")
                fetched |= form is None or "$id" in form
                if form is None or "$ref" in form:
                    graph.keep_as_ref(stub)
                elif graph.is_stub(stub):
                    await _fetch_below(heap, graph, stub, form)
    return fetched


async def _probe(heap: HeapRoutes, ids: list[str]) -> list[Any]:
    """Reads each object alone."""
    if not ids:
        return []
    answer = await Transaction([Operation("get", {"id": each, "depth": 0}) for each in ids]).commit(heap)
    results: list[Any] = answer["results"]
    return results


async def _fetch_below(heap: HeapRoutes, graph: Graph, stored_id: str, form: Any) -> None:
    graph.load([form])
    native = graph.objects[stored_id]
    children = () if type(native) is bytes else native.values() if type(native) is dict else native
    if any(type(child) is Ref and graph.is_stub(child.id) for child in children):
        try:
            graph.load([await heap.call("GET", await route_of(heap, Ref(stored_id)), {"depth": _STUB_DEPTH})])
        except CollectedError:
            # Its children are still stubs, so the next round finds out which of them are left.
            return
