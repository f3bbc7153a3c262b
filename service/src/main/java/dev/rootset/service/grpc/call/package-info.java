/**
 * Runs a gRPC call as plain blocking code on a virtual thread, with access control, flow control, a memory budget and
 * errors.
 *
 * <p>gRPC's callbacks run on Netty's threads and only hand messages over, so a small call changes threads twice: to its
 * handler and back.
 */
@NullMarked
package dev.rootset.service.grpc.call;

import org.jspecify.annotations.NullMarked;
