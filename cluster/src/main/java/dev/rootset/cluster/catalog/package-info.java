/** Which heap lives where, how a new one is placed, and what a node remembers of that. */
@NullMarked
package dev.rootset.cluster.catalog;

import org.jspecify.annotations.NullMarked;
