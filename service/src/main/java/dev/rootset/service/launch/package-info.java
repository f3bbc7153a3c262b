/** The start of the server as its operator sees it: the command line, misspelt settings, and the first lines of the log. */
@NullMarked
package dev.rootset.service.launch;

import org.jspecify.annotations.NullMarked;
