/**
 * The answers to reads, which are serialized from a read transaction: graphs in each format, the matches of queries,
 * blobs, listings, and the reports of what keeps an object alive. Their ETags, and the changes that watches send, are
 * made here too.
 */
package dev.rootset.store.read;
