/**
 * {@code mc2}: Sachindran, Moss and Berger's incremental mark-copy, after Petrank, "Copying Garbage Collection".
 * Windows have a fixed size, and every pause does about one window's worth of work.
 *
 * <ol>
 *   <li>A pause turns on the write barrier, which logs the slots that get a pointer to an older object. Objects
 *       allocated from now on are not judged.
 *   <li>Each marking pause shades the roots and the logged slots, and marks a little, building the remembered sets. The
 *       one that runs out of grey objects condemns, and the reaper answers.
 *   <li>Each copying pause remembers the logged slots, and empties a group of windows whose live objects fit in one. A
 *       window that is nearly full, or whose remembered set has passed its bound, is not copied, but only renumbered.
 *   <li>A last pause turns the barrier off.
 * </ol>
 *
 * <p>Invariant: that of {@link dev.rootset.gc.plan.markcopy}, except for the slots in the log. While marking, those are
 * also the only ones through which a scanned object points at a white one.
 */
package dev.rootset.gc.plan.mc2;
