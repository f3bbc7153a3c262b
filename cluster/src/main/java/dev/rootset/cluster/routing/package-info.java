/**
 * Takes a request to where it can be served: a read to this node's own replica, and anything else to its group's leader.
 * It knows the other nodes by their heartbeats, and also serves what they forward.
 */
@NullMarked
package dev.rootset.cluster.routing;

import org.jspecify.annotations.NullMarked;
