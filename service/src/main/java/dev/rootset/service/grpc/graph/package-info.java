/** Turns tables of nodes and batches into the JSON that the store reads, and its answers back, a piece at a time. */
@NullMarked
package dev.rootset.service.grpc.graph;

import org.jspecify.annotations.NullMarked;
