/**
 * One heap at work: it orders writes, hands them and the collector's verdicts to the journal, and applies what commits.
 *
 * <p>A write is applied only after it commits, so no reader sees what a crash could undo and a failed journal needs no
 * rollback. Writes are validated against those still on their way, so many can share one sync.
 */
package dev.rootset.store.heap;
