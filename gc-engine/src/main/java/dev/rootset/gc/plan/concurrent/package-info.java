/**
 * {@code mostly-concurrent}: Boehm, Demers and Shenker, "Mostly Parallel Garbage Collection", with cards in place of
 * the virtual memory's dirty bits.
 *
 * <ol>
 *   <li>A handshake has every mutator mark cards in earnest. The heap turns white, and the roots are shaded.
 *   <li>Workers mark while mutators run. New objects are white.
 *   <li>Workers shade the roots again and clean dirty cards, round after round, until a round finds little to do.
 *   <li>The only pause runs one more round. If that passes the pause target, the world resumes and step 3 goes on. After
 *       a few such tries mutators that write must help, and after a few more the pause is given longer.
 *   <li>The reaper answers for the condemned weak entries, and the sweep runs beside the mutators.
 * </ol>
 *
 * <p>Invariant: a pointer from a scanned object to a white one lies under a dirty card.
 */
package dev.rootset.gc.plan.concurrent;
