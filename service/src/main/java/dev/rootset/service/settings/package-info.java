/** The {@code rootset.*} properties. */
@NullMarked
package dev.rootset.service.settings;

import org.jspecify.annotations.NullMarked;
