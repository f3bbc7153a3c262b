/**
 * Makes the cluster match its catalog, and changes the catalog. Each part looks at how things are in every round and takes
 * one step towards how they should be, so whatever a crash cuts short is simply taken up again.
 *
 * <ul>
 *   <li>{@link dev.rootset.cluster.control.ReplicaReconciler}, on every node: opens, repairs and deletes replicas.
 *   <li>{@link dev.rootset.cluster.control.Leadership}, on each group's leader: changes the voters, and passes the lead on.
 *   <li>{@link dev.rootset.cluster.control.Membership}, on the catalog's leader: lists the nodes, and raises the format.
 * </ul>
 */
@NullMarked
package dev.rootset.cluster.control;

import org.jspecify.annotations.NullMarked;
