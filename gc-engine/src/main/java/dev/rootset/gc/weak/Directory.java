package dev.rootset.gc.weak;

import java.util.Arrays;
import java.util.concurrent.atomic.AtomicReferenceArray;

/** The blocks in key order. During compaction, neighbouring places may hold the same block. */
@SuppressWarnings("NonAtomicVolatileUpdate") // One writer at a time, under the index's lock.
final class Directory {
    private final long[] firstKeys;
    private final AtomicReferenceArray<Block> blocks;
    private volatile int size;

    Directory(int capacity) {
        firstKeys = new long[capacity];
        blocks = new AtomicReferenceArray<>(capacity);
    }

    int size() {
        return size;
    }

    Block get(int place) {
        return blocks.get(place);
    }

    void set(int place, Block block) {
        blocks.set(place, block);
    }

    /** The place whose block would hold the key, or 0 if all start above it. */
    int placeOf(long key) {
        int found = Arrays.binarySearch(firstKeys, 0, size, key);
        return found >= 0 ? found : Math.max(0, -found - 2);
    }

    /** Adds a block, and returns this directory or a larger one with the same places. */
    Directory append(Block block) {
        Directory target = this;
        if (size == firstKeys.length) {
            target = new Directory(2 * size + 4);
            for (int place = 0; place < size; place++) {
                target.add(firstKeys[place], get(place));
            }
        }
        target.add(block.firstKey, block);
        return target;
    }

    /** A copy with each block once, and no empty stand-ins. */
    Directory tidied(int blockCount) {
        Directory tidy = new Directory(blockCount + blockCount / 4 + 4);
        long lastPage = 0;
        for (int place = 0; place < size; place++) {
            Block block = get(place);
            if (block.page != 0 && block.page != lastPage) {
                tidy.add(block.firstKey, block);
                lastPage = block.page;
            }
        }
        return tidy;
    }

    private void add(long firstKey, Block block) {
        firstKeys[size] = firstKey;
        blocks.setPlain(size, block);
        size++;
    }
}
