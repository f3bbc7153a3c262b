package dev.rootset.store.scratch;

/** A map from longs to ints, in which an absent key has the value 0. About 6 bytes a key where they are dense. */
public final class IntMap {
    // Two neighbouring keys share a value.
    private final LongMap pairs;

    public IntMap(Scratch scratch) {
        pairs = new LongMap(scratch);
    }

    public int get(long key) {
        return (int) (pairs.get(key >>> 1) >> shiftOf(key));
    }

    public void put(long key, int value) {
        long other = pairs.get(key >>> 1) & ~(0xFFFF_FFFFL << shiftOf(key));
        pairs.put(key >>> 1, other | Integer.toUnsignedLong(value) << shiftOf(key));
    }

    private static int shiftOf(long key) {
        return (int) (key & 1) * Integer.SIZE;
    }
}
