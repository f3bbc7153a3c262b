/**
 * What a record does to a heap. A transaction fills a {@link dev.rootset.store.effect.WriteBatch}, replay fills the same
 * from a record, and {@link dev.rootset.store.effect.NextVersion} applies both, so that a leader, its followers and
 * recovery all come to the same state.
 */
package dev.rootset.store.effect;
