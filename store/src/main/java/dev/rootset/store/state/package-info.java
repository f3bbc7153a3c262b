/**
 * What a heap holds at each revision: multi-version concurrency control. Tables are immutable trees and objects have
 * version chains, so a transaction gets a steady view of one revision without a lock.
 */
package dev.rootset.store.state;
