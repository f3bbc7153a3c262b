/** Every error code that a client can see, with its status on each transport. */
@NullMarked
package dev.rootset.service.problem;

import org.jspecify.annotations.NullMarked;
