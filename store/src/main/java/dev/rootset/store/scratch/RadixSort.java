package dev.rootset.store.scratch;

import java.util.Arrays;

/** Sorts long arrays in linear time, in steps between which the caller may let others run. */
public final class RadixSort {
    private static final int DIGIT_BITS = 11;
    private static final int DIGIT_MASK = (1 << DIGIT_BITS) - 1;
    /** Up to here a plain sort is quicker, and takes well under a millisecond. */
    private static final int SHORT_LENGTH = 2_048;

    private RadixSort() {}

    /**
     * Sorts values that are not negative, and returns either the same array or another from the scratch.
     *
     * @param sortedBits how many low bits the values are already in order of
     * @param step runs after each small piece of the work
     */
    public static LongArray sort(LongArray values, int sortedBits, Scratch scratch, Runnable step) {
        if (values.size() <= SHORT_LENGTH) {
            return sortShort(values);
        }
        long varying = 0;
        for (long i = 0; i < values.size(); i++) {
            varying |= values.get(i) ^ values.get(0);
            step.run();
        }
        LongArray from = values;
        LongArray to = new LongArray(scratch);
        to.extend(values.size());
        for (int shift = sortedBits; shift < Long.SIZE; shift += DIGIT_BITS) {
            if ((varying >>> shift & DIGIT_MASK) != 0) {
                distribute(from, to, shift, step);
                LongArray emptied = from;
                from = to;
                to = emptied;
            }
        }
        return from;
    }

    private static LongArray sortShort(LongArray values) {
        long[] copy = new long[(int) values.size()];
        Arrays.setAll(copy, values::get);
        Arrays.sort(copy);
        for (int i = 0; i < copy.length; i++) {
            values.set(i, copy[i]);
        }
        return values;
    }

    private static void distribute(LongArray from, LongArray to, int shift, Runnable step) {
        long[] starts = new long[DIGIT_MASK + 2];
        for (long i = 0; i < from.size(); i++) {
            starts[((int) (from.get(i) >>> shift) & DIGIT_MASK) + 1]++;
            step.run();
        }
        for (int digit = 1; digit < starts.length; digit++) {
            starts[digit] += starts[digit - 1];
        }
        for (long i = 0; i < from.size(); i++) {
            long value = from.get(i);
            to.set(starts[(int) (value >>> shift) & DIGIT_MASK]++, value);
            step.run();
        }
    }
}
