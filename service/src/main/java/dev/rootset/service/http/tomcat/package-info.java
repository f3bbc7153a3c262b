/** What only Tomcat needs: its settings, its own errors, and what its connections hold. */
@NullMarked
package dev.rootset.service.http.tomcat;

import org.jspecify.annotations.NullMarked;
