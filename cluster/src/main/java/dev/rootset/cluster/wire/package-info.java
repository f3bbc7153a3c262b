/** Calls between nodes: byte streams over the port and the TLS that Raft uses, and the encoding of their values. */
@NullMarked
package dev.rootset.cluster.wire;

import org.jspecify.annotations.NullMarked;
