/** The status of each error code on each transport. */
@NullMarked
package dev.rootset.service.problem;

import org.jspecify.annotations.NullMarked;
