/** The {@code rootset} command. It shows and takes JSON as it is, so it works on the Java client's transport. */
@NullMarked
package dev.rootset.cli;

import org.jspecify.annotations.NullMarked;
