package dev.rootset.bench.engine.work;

/** A linear congruential generator that the C program has too, so that every subject does the same work. */
public final class Dice {
    private long state;

    public Dice(long seed) {
        state = seed;
    }

    /** A number from 0 to {@code bound - 1}. */
    public int below(int bound) {
        state = state * 6364136223846793005L + 1442695040888963407L;
        return (int) (((state >>> 32) * bound) >>> 32);
    }
}
