/**
 * {@code incremental}: the incremental mode of Boehm, "The Boehm-Demers-Weiser Conservative Garbage Collector".
 *
 * <p>The phases and the invariant are those of {@link dev.rootset.gc.plan.concurrent}, but no worker marks. Each
 * mutator scans in proportion to what it allocates, in slices of bounded time. The cycle thread sleeps from one round
 * to the next, and marks only when no mutator does or when a caller is waiting for the cycle.
 */
package dev.rootset.gc.plan.incremental;
