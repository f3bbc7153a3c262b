package dev.rootset.gc;

import java.util.Arrays;

/** An ascending set of keys, held as runs at about two bytes each. Not safe for concurrent change. */
public final class KeyRanges {
    /** Receives the runs in order. */
    @FunctionalInterface
    public interface Visitor {
        void run(long from, long to);
    }

    private static final int MAX_RUN_BYTES = 20;

    // Closed runs, as pairs of varints: the gap since the previous run's end, then the length.
    private byte[] packed = new byte[32];
    private int packedBytes;
    private long packedEnd;
    private long openFrom;
    private long openTo;
    private long keys;

    /** Adds {@code [from, to)}, which must lie above every key so far. */
    public void add(long from, long to) {
        if (from < openTo || to <= from) {
            throw new IllegalArgumentException("run [" + from + ", " + to + ") is empty or below " + openTo);
        }
        if (from != openTo) {
            closeRun();
            openFrom = from;
        }
        openTo = to;
        keys += to - from;
    }

    /** How many keys the set holds. */
    public long size() {
        return keys;
    }

    public void forEach(Visitor visitor) {
        long end = 0;
        long from = -1;
        long number = 0;
        int shift = 0;
        for (int at = 0; at < packedBytes; at++) {
            number |= (packed[at] & 0x7FL) << shift;
            shift += 7;
            if (packed[at] < 0) {
                continue;
            }
            if (from < 0) {
                from = end + number;
            } else {
                end = from + number;
                visitor.run(from, end);
                from = -1;
            }
            number = 0;
            shift = 0;
        }
        if (openTo > openFrom) {
            visitor.run(openFrom, openTo);
        }
    }

    private void closeRun() {
        if (openTo == openFrom) {
            return;
        }
        if (packedBytes + MAX_RUN_BYTES > packed.length) {
            packed = Arrays.copyOf(packed, packed.length * 2);
        }
        pack(openFrom - packedEnd);
        pack(openTo - openFrom);
        packedEnd = openTo;
    }

    private void pack(long number) {
        long rest = number;
        for (; rest >= 0x80; rest >>>= 7) {
            packed[packedBytes++] = (byte) (rest | 0x80);
        }
        packed[packedBytes++] = (byte) rest;
    }
}
