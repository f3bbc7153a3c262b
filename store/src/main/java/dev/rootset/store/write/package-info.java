/**
 * Turns a request into a draft: decodes its body straight into the heap, and runs its preconditions and patches on the
 * draft's overlay. All of it happens outside any lock, and may be run again if another write gets in between.
 */
package dev.rootset.store.write;
