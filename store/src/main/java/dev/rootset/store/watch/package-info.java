/**
 * Watches. A watch keeps the read set of its read. It wakes when the write set of a commit overlaps that, reads again,
 * and tells its watchers if the answer differs. It holds serials and no references, so it keeps nothing alive and no
 * object points back at it.
 *
 * <p>Watchers of the same read share one {@link dev.rootset.store.watch.SharedWatch}, and so each answer. Reading again
 * happens off the commit's path, and only while a watcher waits, so commits that come faster than that merge.
 */
package dev.rootset.store.watch;
