/** Opens the store from the settings, and holds the rules that both transports apply before they call it. */
@NullMarked
package dev.rootset.service.heaps;

import org.jspecify.annotations.NullMarked;
