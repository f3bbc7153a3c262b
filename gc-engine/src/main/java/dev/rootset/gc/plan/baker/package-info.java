/**
 * {@code baker}: Baker's incremental copying, after Petrank, "Copying Garbage Collection".
 *
 * <ol>
 *   <li>A pause flips, and copies only what the roots point at.
 *   <li>Mutators scan k words of to-space for each word that they allocate. One that reads a pointer into from-space
 *       first copies its object and mends the slot. New objects are black.
 *   <li>A pause finds that nothing is grey. With R reachable in semispaces of M, that comes in time if k is at least
 *       R / (M - R); otherwise to-space fills up, and the pause does the rest as {@code cheney} would.
 *   <li>The reaper answers for the condemned weak entries, the others get their new addresses, and from-space is freed.
 * </ol>
 *
 * <p>Invariant: no mutator holds a pointer into from-space, so none can store one in a black object.
 */
package dev.rootset.gc.plan.baker;
