/**
 * Makes the cluster match its catalog, and changes the catalog. Each part is a reconciliation loop: in every round it
 * compares the actual state with the desired one and takes one step towards that, so whatever a crash cuts short is
 * simply taken up again.
 *
 * <ul>
 *   <li>{@link dev.rootset.cluster.control.ReplicaReconciler}, on every node: opens, repairs and deletes replicas.
 *   <li>{@link dev.rootset.cluster.control.Leadership}, on each group's leader: changes the voters, and transfers
 *       leadership.
 *   <li>{@link dev.rootset.cluster.control.Membership}, on the catalog's leader: lists the nodes, and raises the format.
 * </ul>
 */
@NullMarked
package dev.rootset.cluster.control;

import org.jspecify.annotations.NullMarked;
