/**
 * gRPC's protobuf form of graphs, as a {@link dev.rootset.store.graph.GraphEncoding}.
 *
 * <p>An answer is serialized from the heap straight into protobuf's wire format, and no {@code Node} object is made.
 *
 * <p>A write cannot stay in that format. The store reads a body several times, from front to back, while protobuf lets
 * fields come in any order and a node may span messages. So each message is checked once as it arrives, and its fields
 * are copied in the store's order to a <em>tape</em>: a {@link dev.rootset.service.grpc.graph.Mark} for each token,
 * followed by the token's own bytes. Nothing is escaped or turned into digits on the way.
 */
@NullMarked
package dev.rootset.service.grpc.graph;

import org.jspecify.annotations.NullMarked;
