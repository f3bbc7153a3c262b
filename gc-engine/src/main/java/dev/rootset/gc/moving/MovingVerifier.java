package dev.rootset.gc.moving;

import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Deque;
import java.util.function.LongPredicate;

/** Traces a moving heap again in a pause, with none of the collector's marks, stacks or remembered sets. */
public final class MovingVerifier {
    // No two objects start closer together than this.
    private static final int GRAIN_BYTES = 16;

    private final MovingSpace space;
    private final LongPredicate leftBehind;
    private final BitSet seen = new BitSet();
    // Not in the heap, where it would take freed pages and wipe their poison.
    private final Deque<Long> pending = new ArrayDeque<>();

    /** Makes a verifier for one use. {@code leftBehind} tells which addresses the cycle is about to free. */
    public MovingVerifier(MovingSpace space, LongPredicate leftBehind) {
        this.space = space;
        this.leftBehind = leftBehind;
    }

    /** Throws {@link IllegalStateException} if a root reaches an address that is left behind, or is no object's. */
    public void verifyFrom(long root) {
        if (space.holds(root)) {
            reach(0, root);
        }
        while (!pending.isEmpty()) {
            space.scan(pending.pop(), this::reach);
        }
    }

    private void reach(long slot, long target) {
        boolean object = space.isObject(target);
        if (!object || leftBehind.test(target)) {
            throw new IllegalStateException(String.format(
                    "verification failed: 0x%x %s, found through %s",
                    target,
                    object ? "is reachable but left behind" : "is not the start of an object",
                    slot == 0 ? "a root" : "the word at 0x" + Long.toHexString(slot)));
        }
        int bit = Math.toIntExact((target - space.pages().address(0)) / GRAIN_BYTES);
        if (!seen.get(bit)) {
            seen.set(bit);
            pending.push(target);
        }
    }
}
