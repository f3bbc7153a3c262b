/**
 * {@code generational}, the default: the mostly concurrent collector with sticky marks (Demers and others, "Combining
 * Generational and Conservative Garbage Collection").
 *
 * <ol>
 *   <li>An object that survives a cycle stays black: that is what makes it old. Nothing moves.
 *   <li>A minor cycle has the phases of {@link dev.rootset.gc.plan.concurrent}, but turns only young objects white. So
 *       it traces from the roots and the dirty cards, and sweeps the spans allocated from since the last cycle.
 *   <li>A full cycle turns the old objects white too.
 * </ol>
 *
 * <p>Invariant: between cycles as well, a pointer from an old object to a young one lies under a dirty card.
 */
package dev.rootset.gc.plan.generational;
