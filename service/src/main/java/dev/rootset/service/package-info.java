/** The server: thin adapters between the network and the store. */
@NullMarked
package dev.rootset.service;

import org.jspecify.annotations.NullMarked;
