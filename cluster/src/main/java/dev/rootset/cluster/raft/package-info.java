/**
 * A {@link dev.rootset.store.journal.Journal} on Apache Ratis, which does all elections, log replication and
 * committing.
 *
 * <p><b>The prefix rule.</b> A leader validates a write against its own uncommitted ones, so a record must never follow
 * records that its author had not seen, nor a gap. One thread per term hands entries to Ratis, one at a time, and
 * repeats one only if Ratis never logged it. Ratis asks before it logs, under the lock that guards its term, and an
 * entry of another term is turned away there. So the log holds a prefix of each term, once, and replicas skip nothing.
 *
 * <p><b>Reads</b> pass a {@link dev.rootset.cluster.raft.ReadBarrier}. Ratis 3.3.0 has a read index of its own, but
 * confirms each commit index only once, so an idle leader that is cut off would answer from a stale state.
 *
 * <p><b>A lost disk</b> takes with it the votes and acknowledgements that Raft counts on. So a member is a disk, not a
 * node: an empty one has a new name, counts for nothing, and replaces the old one by a change of configuration. When
 * only one replica is lost, its member keeps its name. It is then voted out of the group before it starts from nothing,
 * under an {@link dev.rootset.cluster.raft.Admission}, and voted in again once it has caught up.
 */
@NullMarked
package dev.rootset.cluster.raft;

import org.jspecify.annotations.NullMarked;
