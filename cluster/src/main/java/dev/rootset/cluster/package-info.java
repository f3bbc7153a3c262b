/**
 * A store whose heaps are replicated and spread over nodes. Each heap is one Raft group, and one more group orders the
 * changes to the catalog. A call on any node is routed to the leader of its group, and repeated only while it is certain
 * to have had no effect.
 */
@NullMarked
package dev.rootset.cluster;

import org.jspecify.annotations.NullMarked;
