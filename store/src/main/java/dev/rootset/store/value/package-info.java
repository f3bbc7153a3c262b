/**
 * How JSON values are laid out in the heap.
 *
 * <p>A <em>value</em> is one {@link dev.rootset.store.value.Word}: an immediate, or the address of a text, number, weak
 * or object cell. An object cell has two words, its identity and its <em>body</em>. Bodies never change once they are
 * shared: an edit makes a new body that shares all but one path with the old. So a refused write needs no undoing, and an
 * old version is one pointer.
 *
 * <p>Code here allocates with {@code allocateNow}, so a method is not a safepoint, and may hold addresses in locals,
 * unless it takes a {@link dev.rootset.store.value.HeapAccess} or its comment says otherwise.
 */
package dev.rootset.store.value;
