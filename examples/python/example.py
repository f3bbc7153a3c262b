"""A tour of Rootset over gRPC. Usage: example.py [HOST:PORT]; README.md says how to generate the stubs."""

import json
import sys
import uuid
from collections.abc import Iterator

import grpc
from google.rpc.error_details_pb2 import ErrorInfo
from grpc_status import rpc_status

import rootset_pb2 as pb
from rootset_pb2_grpc import RootsetStub


def code_of(error: grpc.RpcError) -> str:
    """The stable code of a refusal, the same that HTTP gives."""
    status, info = rpc_status.from_call(error), ErrorInfo()
    if status is None or not status.details[0].Unpack(info):
        raise error
    return info.reason


def link(index: int) -> pb.Node:
    """A map whose "next" is the node at this index."""
    return pb.Node(map=pb.Map(entries=[pb.Entry(key="next", value=pb.Value(node=index))]))


def ring(heap: str, size: int) -> Iterator[pb.WriteStreamRequest]:
    """A cycle of any size, as a table sent in parts."""
    yield pb.WriteStreamRequest(put_root=pb.PutRootRequest(heap=heap, root="ring"))
    for start in range(0, size, 5000):
        yield pb.WriteStreamRequest(nodes=[link((i + 1) % size) for i in range(start, min(size, start + 5000))])


def tour(rootset: RootsetStub, heap: str) -> None:
    # JSON in and out, with a compare-and-swap.
    rootset.PutRoot(pb.PutRootRequest(heap=heap, root="team", json=json.dumps({"name": "core"}).encode()))
    team = rootset.Get(pb.GetRequest(heap=heap, root="team"))
    print("team:", json.loads(team.json))
    rename = pb.PatchRequest(heap=heap, root="team", json=b'{"name":"edge"}', if_match=team.etag)
    rootset.Patch(rename)
    try:
        rootset.Patch(rename)
    except grpc.RpcError as error:
        print("a stale write:", code_of(error))

    # A graph far deeper than JSON could nest.
    top = list(rootset.WriteStream(ring(heap, 20_000)))[0].id
    parts = rootset.GetStream(pb.GetRequest(heap=heap, root="ring", format=pb.FORMAT_TABLE))
    print("ring:", sum(len(part.nodes) for part in parts), "nodes")

    # A blob, and a range of it.
    blob = rootset.CreateBlob(pb.CreateBlobRequest(heap=heap, data=data) for data in (b"hello, ", b"world"))
    tail = rootset.GetBlob(pb.GetBlobRequest(heap=heap, id=blob.id, offset=-5))
    print("blob:", b"".join(part.data for part in tail).decode())

    # Drop the ring, and hear of its death.
    rootset.PutFinalizer(pb.PutFinalizerRequest(heap=heap, id=top, note=b'"the ring"'))
    rootset.DeleteRoot(pb.DeleteRootRequest(heap=heap, root="ring"))
    rootset.Collect(pb.CollectRequest(heap=heap))
    for event in rootset.ListFinalized(pb.ListFinalizedRequest(heap=heap, wait_seconds=5), timeout=30).events:
        print("died:", json.loads(event.note))
        rootset.AcknowledgeFinalized(pb.AcknowledgeFinalizedRequest(heap=heap, through=event.seq))
    print("objects left:", rootset.GetStats(pb.GetStatsRequest(heap=heap)).objects)


def main() -> None:
    with grpc.insecure_channel(sys.argv[1] if len(sys.argv) > 1 else "localhost:9090") as channel:
        rootset, heap = RootsetStub(channel), f"example-{uuid.uuid4()}"
        rootset.PutHeap(pb.PutHeapRequest(heap=heap))
        try:
            tour(rootset, heap)
        finally:
            rootset.DeleteHeap(pb.DeleteHeapRequest(heap=heap))


if __name__ == "__main__":
    main()
