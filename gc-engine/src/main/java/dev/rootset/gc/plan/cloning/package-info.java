/**
 * {@code cloning}: Rodriguez-Rivera and Russo, "Nonintrusive Cloning Garbage Collection with Stock Operating System
 * Support", with a write barrier that copies pages in place of {@code fork}.
 *
 * <ol>
 *   <li>The only pause shades the roots and turns the barrier on. Objects allocated from here on have a colour that
 *       this cycle does not judge, which does the work of the paper's separate allocation bits.
 *   <li>Workers mark the heap as it was in that pause. The first store into a page copies it for them.
 *   <li>A lookup in the weak table can bring back what was garbage then, so it shades what it finds. Marking ends,
 *       under a lock that those lookups share, when nothing shaded is left.
 *   <li>The copies are freed, and each mutator drops the barrier at its next safepoint.
 *   <li>The reaper answers for the condemned weak entries, and the sweep runs beside the mutators.
 * </ol>
 *
 * <p>Invariant: every object that a mutator can reach is new, or is marked, or was reachable in the snapshot from one
 * that is shaded.
 */
package dev.rootset.gc.plan.cloning;
