/** Answers made in a read transaction: graphs in each format, their ETags, blobs, listings, and what keeps what alive. */
package dev.rootset.store.read;
