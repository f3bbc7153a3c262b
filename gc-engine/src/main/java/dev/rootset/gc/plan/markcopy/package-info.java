/**
 * {@code mark-copy}: Sachindran and Moss's mark-copy, after Petrank, "Copying Garbage Collection". The heap is fifteen
 * windows, and the room of one more is kept free.
 *
 * <ol>
 *   <li>One pause marks, sums what is live in each window, and remembers the slots that point to a lower window.
 *   <li>In the same pause, each pass copies as many windows as fit in one, from the roots and the remembered sets, and
 *       frees them, which makes the room for the next pass.
 *   <li>The reaper answers for the condemned weak entries.
 * </ol>
 *
 * <p>Invariant: a pointer into a window that is still to be copied is a root, is remembered, or lies in an object that
 * will be copied no later than that window.
 */
package dev.rootset.gc.plan.markcopy;
