/** Who may do what, on any transport. */
@NullMarked
package dev.rootset.service.access;

import org.jspecify.annotations.NullMarked;
