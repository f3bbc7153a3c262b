/**
 * Requests between nodes, over the port and the TLS that Raft uses: the transport on the generated stubs, and the store's
 * values as protobuf messages. The schemas are in {@code src/main/proto}.
 */
@NullMarked
package dev.rootset.cluster.wire;

import org.jspecify.annotations.NullMarked;
