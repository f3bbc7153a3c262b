/**
 * Warm-up and AOT training: puts a server through real requests, so that its first clients find its classes loaded and
 * its code compiled.
 */
@NullMarked
package dev.rootset.service.training;

import org.jspecify.annotations.NullMarked;
