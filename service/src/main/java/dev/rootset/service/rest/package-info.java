/** The routes under {@code /v1/heaps}, and their description. */
@NullMarked
package dev.rootset.service.rest;

import org.jspecify.annotations.NullMarked;
