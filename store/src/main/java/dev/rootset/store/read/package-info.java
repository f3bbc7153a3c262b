/**
 * Answers made in a read transaction: graphs in each format, matches, their ETags, what has changed in them, blobs,
 * listings, and what keeps what alive.
 */
package dev.rootset.store.read;
