/**
 * The write operations. A command reads its body twice: first to plan the write and find what is malformed, and then to
 * decode the values straight into the heap. It runs its preconditions and patches in a transaction. All of it happens
 * outside any lock, and is run again if another write gets in between.
 */
package dev.rootset.store.write;
