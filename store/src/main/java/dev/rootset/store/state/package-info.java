/**
 * What a heap holds at each revision, and how a request gets a steady view of one revision without a lock.
 */
package dev.rootset.store.state;
