/**
 * Primitive collections for the span of one request. They leave the Java heap once they are large, so a walk over
 * millions of objects needs neither a Java object per node nor a large Java heap. None is safe for concurrent use.
 */
package dev.rootset.store.scratch;
