/** The table of HTTP routes, and what they all share: access, parameters, bodies, answers and errors. */
@NullMarked
package dev.rootset.service.http;

import org.jspecify.annotations.NullMarked;
