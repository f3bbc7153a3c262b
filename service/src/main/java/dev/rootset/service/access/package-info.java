/** Authentication and authorization, for both HTTP and gRPC. */
@NullMarked
package dev.rootset.service.access;

import org.jspecify.annotations.NullMarked;
