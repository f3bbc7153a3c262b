package dev.rootset.store.effect;

import dev.rootset.gc.KeyRanges;
import dev.rootset.store.value.Spool;
import java.util.List;

/** The meaning of one journal record. */
public sealed interface Effect {
    /** A client's write, or the expiry of some leases. It advances the revision. */
    record Write(WriteBatch batch, long nowMillis) implements Effect {}

    /** The objects that the collector has found dead; {@code buried} is how many of the serials had objects. */
    record Deaths(KeyRanges serials, long buried) implements Effect {}

    /** The start of a term: a new epoch, grace for the leases, and the end of all that the last term had staged. */
    record Begin(long epoch, long nowMillis) implements Effect {}

    /** Ends format 1: the kinds of record that format 2 added may follow. */
    record Upgrade() implements Effect {}

    /** Gives clients time to renew the leases that they could not, but extends none by more than {@code mostMillis}. */
    record Grace(long nowMillis, long mostMillis) implements Effect {}

    /** Removes the idempotency keys that have expired by a time: the earliest, up to {@link #MAX_KEYS}. */
    record Forget(long nowMillis) implements Effect {
        /**
         * The most keys that one record removes, which is few enough for one hold of the commit lock. It is part of the
         * stored format.
         */
        static final int MAX_KEYS = 256;
    }

    /** Some bytes of a large record. {@code key} is negative, and stands for all its parts in the staged table. */
    record Part(long key) implements Effect {}

    /** Gives serials to some fresh objects of a large write, which stay hidden until its {@link Last} record. */
    record Stage(Spool objects, long from, int count) implements Effect {
        /** How many objects each stage of a write has, except for its last stage. */
        public static final int MAX_OBJECTS = 2_048;
    }

    /** Gives up on these entries of the staged table. */
    record Discard(List<Long> keys) implements Effect {}

    /** Ends a large record, and removes its entries from the staged table. */
    record Last(Effect whole, List<Long> keys) implements Effect {}
}
