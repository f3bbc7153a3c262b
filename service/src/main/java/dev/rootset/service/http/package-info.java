/** What every HTTP route shares: access, parameters, bodies, answers and errors. */
@NullMarked
package dev.rootset.service.http;

import org.jspecify.annotations.NullMarked;
