/**
 * A running heap, with its background tasks. {@link dev.rootset.store.heap.GraphHeap} runs each request in a
 * transaction, and wires the commit pipeline to the journal, the collector and the clock.
 */
package dev.rootset.store.heap;
