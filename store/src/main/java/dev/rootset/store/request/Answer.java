package dev.rootset.store.request;

import dev.rootset.store.Reading;

/**
 * A reading, which the receiver closes, with the lifetime of the root that was read.
 *
 * @param lifetime {@link Lifetime#PERMANENT} for whatever is no root
 */
public record Answer(Reading reading, Lifetime lifetime) {}
