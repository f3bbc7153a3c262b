/** Runs the server as one node of a cluster. Nothing here is made unless a {@code rootset.cluster.*} property is set. */
@NullMarked
package dev.rootset.service.cluster;

import org.jspecify.annotations.NullMarked;
