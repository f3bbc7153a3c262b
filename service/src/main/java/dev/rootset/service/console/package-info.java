/** The console's page, and the unstable routes that only it calls. Its files are the resources under {@code console}. */
@NullMarked
package dev.rootset.service.console;

import org.jspecify.annotations.NullMarked;
