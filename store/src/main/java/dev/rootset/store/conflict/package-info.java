/**
 * Optimistic concurrency control. A transaction records what it reads, each commit leaves what it wrote, and a
 * transaction is valid if no commit since its snapshot wrote anything that it read. One that keeps failing claims what
 * it reads, and later writes of those things queue behind it.
 */
package dev.rootset.store.conflict;
