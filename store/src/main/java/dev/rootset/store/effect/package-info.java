/**
 * What a write changes. A request builds a {@link dev.rootset.store.effect.Draft} on a snapshot, replay builds the same
 * from a record, and one piece of code applies both.
 */
package dev.rootset.store.effect;
