/**
 * Runs a gRPC call as a {@link dev.rootset.service.loop.Request}, with access control, flow control, a memory budget and
 * errors. gRPC's callbacks run on the event loop, so a short call never changes threads.
 */
@NullMarked
package dev.rootset.service.grpc.call;

import org.jspecify.annotations.NullMarked;
