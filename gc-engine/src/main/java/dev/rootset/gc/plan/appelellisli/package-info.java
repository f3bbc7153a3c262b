/**
 * {@code appel-ellis-li}: Ellis, Li and Appel, "Real-time Concurrent Collection on Stock Multiprocessors", with a look
 * at the page table before each access in place of the virtual memory's protection.
 *
 * <ol>
 *   <li>A pause flips and forwards the handles. Frames are forwarded when their mutator next runs, or by the scanner.
 *   <li>A page of to-space is protected for as long as it has unscanned objects. The scanner thread scans such pages,
 *       and a mutator that touches one scans it first. The crossing map lets a page be scanned alone, even in the
 *       middle of a large array.
 *   <li>A pause finds that no page is protected, or scans the rest if to-space has filled up.
 *   <li>The reaper answers for the condemned weak entries, the others get their new addresses, and from-space is freed.
 * </ol>
 *
 * <p>In the sequential form, mutators scan pages as they allocate, in place of the scanner thread. In the generational
 * form, a minor flip makes from-space of the objects allocated since the last flip, and protects the old pages that
 * were written since then; all that it copies is old.
 *
 * <p>Invariant: only protected pages hold pointers into from-space, so a mutator never reads one.
 */
package dev.rootset.gc.plan.appelellisli;
