package dev.rootset.gc.weak;

import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.inParallel;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.memory.Reservation;
import dev.rootset.gc.space.Pages;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class WeakIndexTest {
    private final Reservation reservation = new Reservation(256 * MB);
    private final WeakIndex index =
            new WeakIndex(new Pages(reservation), reservation, (_, work) -> work.getAsBoolean());

    @AfterEach
    void unmap() {
        reservation.unmap();
    }

    @Test
    void agreesWithASortedMap() {
        SplittableRandom random = new SplittableRandom(1);
        TreeMap<Long, Long> model = new TreeMap<>();
        List<Long> keys = new ArrayList<>(List.of(0L));
        for (int round = 0; round < 300; round++) {
            long gap = 1L << (random.nextInt(4) == 0 ? random.nextInt(27) : 0);
            for (int count = random.nextInt(gap > 1000 ? 20 : 1500); count > 0; count--) {
                keys.add(keys.getLast() + 1 + random.nextLong(gap));
                index.put(keys.getLast(), objectOf(keys.getLast()));
                model.put(keys.getLast(), objectOf(keys.getLast()));
            }
            int first = random.nextInt(keys.size());
            long from = keys.get(first);
            long to = keys.get(Math.min(keys.size() - 1, first + random.nextInt(5000))) + 1;
            long kept = 8L * random.nextInt(1, 50);
            index.update(from, to, object -> object % kept == 8 ? object : 0);
            model.subMap(from, to).values().removeIf(object -> object % kept != 8);
            index.compact(random.nextBoolean());
            for (int probe = 0; probe < 100; probe++) {
                long key = keys.get(random.nextInt(keys.size())) + random.nextInt(-1, 2);
                assertThat(index.get(key)).isEqualTo(model.getOrDefault(key, 0L));
                assertThat(index.nextKey(key)).isEqualTo(model.ceilingKey(key) == null ? -1 : model.ceilingKey(key));
            }
        }
        TreeMap<Long, Long> scanned = new TreeMap<>();
        for (long key = 0; key < index.endKey(); ) {
            key = index.scan(key, index.endKey(), scanned::put);
        }
        assertThat(scanned.equals(model)).isTrue();
        index.update(0, Long.MAX_VALUE, object -> 0);
        index.compact(true);
        assertThat(index.bytes()).isZero();
    }

    @Test
    void readersAndTheWriterMissNothingDuringCompaction() throws Exception {
        long count = 1_000_000;
        inParallel(Thread.ofPlatform(), 3, thread -> {
            SplittableRandom random = new SplittableRandom(thread);
            for (long end; (end = index.endKey()) <= count; ) {
                if (thread == 0) {
                    index.put(end, objectOf(end));
                } else if (thread == 1) {
                    index.update(
                            Math.max(0, end - 50_000), end, object -> (object - objectOf(0)) % 80 == 0 ? object : 0);
                    index.compact(true);
                } else if (end > 30) {
                    long key = random.nextLong(Math.max(10, end - 3000), end) / 10 * 10;
                    assertThat(index.get(key)).isEqualTo(objectOf(key));
                    assertThat(index.nextKey(key - 9)).isBetween(key - 9, key);
                }
            }
        });
        assertThat(LongStream.rangeClosed(1, count / 10))
                .allMatch(tenth -> index.get(10 * tenth) == objectOf(10 * tenth));
    }

    private long objectOf(long key) {
        return reservation.base() + key % (10 * MB) * 8;
    }
}
