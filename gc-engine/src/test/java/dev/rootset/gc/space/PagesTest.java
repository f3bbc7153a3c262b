package dev.rootset.gc.space;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.rootset.gc.HeapFullException;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.Reservation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PagesTest {
    private final Reservation reservation = new Reservation(256 * MB);
    private final Pages pages = new Pages(reservation);

    @AfterEach
    void unmap() {
        reservation.unmap();
    }

    @Test
    void aRunIsAlwaysTheLowestThatFitsAndZeroed() {
        SplittableRandom random = new SplittableRandom(1);
        BitSet taken = new BitSet();
        List<int[]> runs = new ArrayList<>();
        for (int step = 0; step < 5000; step++) {
            if (random.nextInt(400) < runs.size()) {
                int[] run = runs.remove(random.nextInt(runs.size()));
                pages.free(pages.address(run[0]), run[1]);
                taken.clear(run[0], run[0] + run[1]);
            } else {
                int count = 1 + random.nextInt(1 << random.nextInt(8));
                int lowest = taken.nextClearBit(0);
                while (!taken.get(lowest, lowest + count).isEmpty()) {
                    lowest = taken.nextClearBit(taken.nextSetBit(lowest));
                }
                long address = pages.take(count);
                assertThat(pages.index(address)).isEqualTo(lowest);
                assertThat(Memory.load(address)).isZero();
                Memory.store(address, -1);
                taken.set(lowest, lowest + count);
                runs.add(new int[] {lowest, count});
            }
            if (step % 500 == 0) {
                pages.trim(0);
                assertThat(pages.committedBytes()).isEqualTo(pages.takenBytes());
                assertThat(runs).allMatch(run -> Memory.load(pages.address(run[0])) == -1);
            }
        }
        assertThat(pages.takenBytes()).isEqualTo((long) taken.cardinality() * Pages.BYTES);
    }

    @Test
    void freePagesAreGivenBackToMakeUpForFreshOnes() {
        pages.keepAtMost(10 * MB);
        long hole = pages.take(8 * MB / Pages.BYTES);
        pages.take(1);
        pages.free(hole, (int) (8 * MB / Pages.BYTES));
        pages.take(9 * MB / Pages.BYTES);
        assertThat(pages.committedBytes()).isLessThanOrEqualTo(10 * MB);
    }

    @Test
    void anExhaustedRangeIsARefusal() {
        pages.take(256 * MB / Pages.BYTES);
        assertThatThrownBy(() -> pages.take(1)).isInstanceOf(HeapFullException.class);
    }

    @Test
    void trimmingLowersTheSystemsFigure() throws IOException {
        assumeTrue(Files.exists(Path.of("/proc/self/smaps")), "only Linux shows resident memory by mapping");
        long address = pages.take(64 * MB / Pages.BYTES);
        Memory.zero(address, 64 * MB);
        pages.free(address, (int) (64 * MB / Pages.BYTES));
        long before = residentBytesOfMappingAt(address);
        pages.trim(0);
        assertThat(before - residentBytesOfMappingAt(address)).isGreaterThan(32 * MB);
    }

    @Test
    void aSideTableIsGivenBackThoughItsPagesGoOneByOne() throws IOException {
        assumeTrue(Files.exists(Path.of("/proc/self/smaps")), "only Linux shows resident memory by mapping");
        long bias = reservation.newBiasedTable(ColourTable.SHIFT);
        pages.releaseAlong(bias, ColourTable.SHIFT);
        int count = (int) (128 * MB / Pages.BYTES);
        long address = pages.take(count);
        long table = bias + (address >>> ColourTable.SHIFT);
        Memory.zero(table, 8 * MB);
        long before = residentBytesOfMappingAt(table);

        for (int parity = 0; parity < 2; parity++) {
            for (int page = parity; page < count; page += 2) {
                pages.free(address + (long) page * Pages.BYTES, 1);
            }
            pages.trim(0);
        }

        assertThat(before - residentBytesOfMappingAt(table)).isGreaterThan(7 * MB);
    }

    @Test
    void committingAheadChangesNoPageAndIsCounted() throws IOException {
        long taken = pages.take(3);
        Memory.store(taken, 7);
        assumeTrue(pages.commitAhead(), "this system cannot back pages ahead");
        pages.commitAhead();

        assertThat(Memory.load(taken)).isEqualTo(7);
        assertThat(pages.committedBytes()).isEqualTo(MB);
        assertThat(residentBytesOfMappingAt(taken)).isGreaterThanOrEqualTo(MB);
        pages.trim(0);
        assertThat(pages.committedBytes()).isEqualTo(pages.takenBytes());
    }

    @ParameterizedTest
    @ValueSource(longs = {16 * KB, 64 * KB})
    void largeSystemPagesAreCountedAndGivenBackWhole(long systemPageBytes) {
        Pages grouped = new Pages(reservation, systemPageBytes);
        int perSystemPage = (int) (systemPageBytes / Pages.BYTES);
        for (int page = 0; page < 100 * perSystemPage - 1; page++) {
            Memory.store(grouped.take(1), -1);
        }
        assertThat(grouped.committedBytes()).isEqualTo(100 * systemPageBytes);

        // Every other system page keeps one page of ours.
        for (int page = 0; page < 100 * perSystemPage - 1; page++) {
            if (page % (2 * perSystemPage) != 1) {
                grouped.free(grouped.address(page), 1);
            }
        }
        grouped.trim(0);

        assertThat(grouped.committedBytes()).isEqualTo(50 * systemPageBytes);
        assertThat(Memory.load(grouped.address(1))).isEqualTo(-1);
        assertThat(Memory.load(grouped.take(1))).isZero();
        assertThat(grouped.committedBytes()).isEqualTo(50 * systemPageBytes);
    }

    @Test
    void aMappingRefusesHugePagesUntilItHasGrown() throws IOException {
        assumeTrue(Files.exists(Path.of("/sys/kernel/mm/transparent_hugepage")), "this system has no huge pages");
        long table = reservation.newTable(4);
        long address = pages.take(1);
        assertThat(fieldOfMappingAt(address, "VmFlags:")).contains("nh");

        pages.take(16 * MB / Pages.BYTES);
        assertThat(fieldOfMappingAt(address, "VmFlags:")).contains("hg");
        assertThat(fieldOfMappingAt(table, "VmFlags:")).contains("nh");
    }

    private static long residentBytesOfMappingAt(long address) throws IOException {
        return Long.parseLong(fieldOfMappingAt(address, "Rss:").getFirst()) * KB;
    }

    private static List<String> fieldOfMappingAt(long address, String name) throws IOException {
        boolean found = false;
        for (String line : Files.readAllLines(Path.of("/proc/self/smaps"))) {
            List<String> fields = List.of(line.split("[- ]+", -1));
            if (!fields.getFirst().endsWith(":")) {
                found = Long.parseUnsignedLong(fields.get(0), 16) <= address
                        && address < Long.parseUnsignedLong(fields.get(1), 16);
            } else if (found && fields.getFirst().equals(name)) {
                return fields.subList(1, fields.size());
            }
        }
        throw new AssertionError("no mapping holds the address");
    }
}
