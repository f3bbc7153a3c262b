/**
 * {@code lang-dupont}: Lang and Dupont's incrementally compacting mark-sweep, after Petrank, "Copying Garbage
 * Collection". The heap is eight segments and a spare.
 *
 * <ol>
 *   <li>One pause traces. What it finds in the segment whose turn it is, it copies to the spare; the rest it marks.
 *   <li>The reaper answers for the condemned weak entries, and the others get their new addresses.
 *   <li>The emptied segment is freed, and is the next spare. The others are swept, and allocation fills their holes.
 * </ol>
 *
 * <p>Invariant: no scanned object points into the segment that is being emptied. Any eight cycles in a row compact the
 * whole heap.
 */
package dev.rootset.gc.plan.langdupont;
