package dev.rootset.service.cluster;

import java.util.List;
import java.util.concurrent.ExecutionException;

/** One client for each node that {@link Appends appends} to a heap while a test changes the cluster. */
final class Writers implements AutoCloseable {
    private final Clients clients = new Clients();
    private final Appends appends = new Appends();
    private final ReplicatedHeap heap;

    Writers(ReplicatedHeap heap, List<Integer> through) {
        this.heap = heap;
        appends.prepare(heap.through(through.getFirst()));
        through.forEach(node -> clients.add(node, 20, () -> appends.step(heap.through(node))));
    }

    void awaitProgress(List<Integer> through) {
        clients.awaitProgress(through);
    }

    /** Stops writing, and checks that the heap is whole and that each replica has each acknowledged write once. */
    void assertNothingLost() throws InterruptedException, ExecutionException {
        clients.finish();
        heap.assertWholeAndIntact();
        heap.group().holders().forEach(node -> appends.verify(heap.through(node)));
    }

    @Override
    public void close() {
        clients.close();
    }
}
