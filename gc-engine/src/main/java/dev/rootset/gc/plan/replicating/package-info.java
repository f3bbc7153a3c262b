/**
 * {@code replicating}: Nettles and O'Toole's replication copying, after Petrank, "Copying Garbage Collection".
 *
 * <ol>
 *   <li>A pause turns on the write barrier, and replicates what the roots point at without changing them.
 *   <li>The cycle thread builds to-space while mutators go on reading, writing and allocating in from-space. Each write
 *       to an object that has a replica goes into the mutation log, and from there to the replica.
 *   <li>When little is left, a pause looks at the roots again and finishes the scan and the log. If that passes its
 *       budget, step 2 goes on. Otherwise the roots are pointed at the replicas: the flip.
 *   <li>The reaper answers for the condemned weak entries, the others get their new addresses, and from-space is freed.
 * </ol>
 *
 * <p>Invariant: until the flip, mutators see only from-space, so reads need no barrier; and a scanned replica differs
 * from its original only in forwarded pointers and in logged words.
 */
package dev.rootset.gc.plan.replicating;
