/**
 * Multiversion concurrency control (MVCC): what a heap holds at each revision. Tables are immutable trees and objects
 * have version chains, so a transaction gets a consistent snapshot of one revision without a lock.
 */
package dev.rootset.store.state;
