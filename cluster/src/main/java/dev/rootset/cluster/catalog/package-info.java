/** Which nodes a cluster has and which heap lives where: the catalog, the rules for changing it, and its stored forms. */
@NullMarked
package dev.rootset.cluster.catalog;

import org.jspecify.annotations.NullMarked;
