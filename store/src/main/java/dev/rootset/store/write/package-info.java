/**
 * What each kind of write means. A command decodes its body straight into the heap, and runs its preconditions and
 * patches in a transaction. All of it happens outside any lock, and is run again if another write gets in between.
 */
package dev.rootset.store.write;
