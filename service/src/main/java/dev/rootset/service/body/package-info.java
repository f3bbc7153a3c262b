/** Keeps request bodies within the Java heap, on any transport. */
@NullMarked
package dev.rootset.service.body;

import org.jspecify.annotations.NullMarked;
