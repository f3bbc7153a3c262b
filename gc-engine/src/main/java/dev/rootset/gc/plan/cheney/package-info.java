/**
 * {@code cheney}: Cheney's semispace collector with a large-object space, after Petrank, "Copying Garbage Collection".
 *
 * <ol>
 *   <li>One pause flips, copies what the roots point at, and scans to-space until the scan pointer meets the free
 *       pointer. Large objects are marked and stay put.
 *   <li>The reaper answers for the condemned weak entries, the others get their new addresses, and from-space is freed.
 * </ol>
 *
 * <p>Invariant: the objects behind the scan pointer point only into to-space.
 */
package dev.rootset.gc.plan.cheney;
