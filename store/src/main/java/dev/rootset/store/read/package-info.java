/**
 * Answers made from a snapshot: JSON in each format, blobs, listings, and what keeps what alive.
 */
package dev.rootset.store.read;
