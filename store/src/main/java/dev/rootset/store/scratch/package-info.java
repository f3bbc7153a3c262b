/**
 * Primitive collections for the span of one request, charged to its budget. They leave the Java heap once they are
 * large, so a walk over millions of objects needs neither a Java object per node nor a large Java heap. None is safe
 * for concurrent change.
 */
package dev.rootset.store.scratch;
