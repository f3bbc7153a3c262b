/** What the store and its collectors do, as Micrometer meters. */
@NullMarked
package dev.rootset.service.metrics;

import org.jspecify.annotations.NullMarked;
