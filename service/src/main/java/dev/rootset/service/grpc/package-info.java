/** The operations of {@code rootset.proto}: each turns a message into a call on the store, and its result back. */
@NullMarked
package dev.rootset.service.grpc;

import org.jspecify.annotations.NullMarked;
