/**
 * {@code stop-the-world}: Boehm and Weiser, "Garbage Collection in an Uncooperative Environment", marking in parallel.
 *
 * <ol>
 *   <li>One pause turns the heap white, and the workers mark all that the roots reach.
 *   <li>The reaper answers for the condemned weak entries, and the sweep runs beside the mutators.
 * </ol>
 *
 * <p>Invariant: no mutator runs while any object is shaded but not scanned.
 */
package dev.rootset.gc.plan.stoptheworld;
