package dev.rootset.cluster.raft;

import dev.rootset.store.file.DamagedFileException;
import dev.rootset.store.file.Disk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.jspecify.annotations.Nullable;

/**
 * One file of Ratis's log. After a header, each entry is its length as a varint, its bytes, and a CRC-32C of both. The
 * open segment is filled with zeros ahead of the writes, and Ratis takes an entry that a crash tore there for damage.
 *
 * @param lastIndex of a closed segment, else {@link #OPEN}
 */
record Segment(Path path, long firstIndex, long lastIndex) {
    static final long OPEN = Long.MAX_VALUE;

    private static final Pattern NAME = Pattern.compile("log_(?:inprogress_(\\d{1,18})|(\\d{1,18})-(\\d{1,18}))");
    private static final byte[] HEADER = "RaftLog1".getBytes(StandardCharsets.US_ASCII);
    private static final int SECTOR_BYTES = 512;
    private static final int MAX_LENGTH_BYTES = 3;
    private static final int CRC32C_POLYNOMIAL = 0x82f63b78;

    /**
     * What a segment holds.
     *
     * @param entries those before any fault
     * @param tornAt where an entry begins that was never synced, and so never acknowledged; or -1
     * @param damage any other fault
     */
    record Contents(
            List<LogEntryProto> entries,
            int tornAt,
            @Nullable DamagedFileException damage) {}

    /** The segments in a folder, in order. */
    static List<Segment> list(Disk disk, Path folder) throws IOException {
        List<Segment> segments = new ArrayList<>();
        for (String name : disk.list(folder)) {
            Matcher parts = NAME.matcher(name);
            if (parts.matches()) {
                boolean open = parts.group(1) != null;
                long first = Long.parseLong(parts.group(open ? 1 : 2));
                segments.add(new Segment(folder.resolve(name), first, open ? OPEN : Long.parseLong(parts.group(3))));
            }
        }
        segments.sort(Comparator.comparingLong(Segment::firstIndex));
        return segments;
    }

    boolean isOpen() {
        return lastIndex == OPEN;
    }

    Contents read() throws IOException {
        byte[] bytes = Files.readAllBytes(path);
        int written = bytes.length;
        while (written > 0 && bytes[written - 1] == 0) {
            written--;
        }
        List<LogEntryProto> entries = new ArrayList<>();
        if (written < HEADER.length || !Arrays.equals(bytes, 0, HEADER.length, HEADER, 0, HEADER.length)) {
            boolean torn = isOpen() && (written < HEADER.length || isZeroToSectorEnd(bytes, 0));
            return torn ? new Contents(entries, 0, null) : damaged(entries, 0, "it does not begin as a log does");
        }
        int at = HEADER.length;
        while (at < written) {
            if (syndrome(bytes, at) != 0) {
                return isOpen() && isTorn(bytes, at)
                        ? new Contents(entries, at, null)
                        : damaged(entries, at, "an entry fails its check");
            }
            int start = afterLength(bytes, at);
            int end = (int) endOfEntry(bytes, at);
            LogEntryProto entry = LogEntryProto.parser().parseFrom(bytes, start, end - Integer.BYTES - start);
            if (entry.getIndex() != firstIndex + entries.size()) {
                return damaged(entries, at, "it has the entry " + entry.getIndex() + " out of place");
            }
            entries.add(entry);
            at = end;
        }
        boolean whole = isOpen() || firstIndex + entries.size() == lastIndex + 1;
        return whole ? new Contents(entries, -1, null) : damaged(entries, at, "it is cut short");
    }

    private Contents damaged(List<LogEntryProto> entries, int offset, String fault) {
        return new Contents(entries, -1, new DamagedFileException(path.toString(), offset, fault));
    }

    /**
     * Sectors reach the disk whole, but in any order, so a torn entry has a sector that still holds its zeros. A
     * client's data may have such a sector too, so an entry that one flipped bit explains counts as damaged.
     */
    private static boolean isTorn(byte[] bytes, int start) {
        long end = endOfEntry(bytes, start);
        boolean unwritten = end > bytes.length;
        for (int at = start; !unwritten && at < end; at += SECTOR_BYTES - at % SECTOR_BYTES) {
            unwritten = isZeroToSectorEnd(bytes, at);
        }
        return unwritten && !hasOneFlippedBit(bytes, start);
    }

    private static boolean isZeroToSectorEnd(byte[] bytes, int from) {
        int end = Math.min(bytes.length, from + SECTOR_BYTES - from % SECTOR_BYTES);
        return IntStream.range(from, end).allMatch(at -> bytes[at] == 0);
    }

    private static boolean hasOneFlippedBit(byte[] bytes, int start) {
        // A flip in the length moves the checksum, so each of those is tried.
        for (int bit = 0; bit < Byte.SIZE * Math.min(MAX_LENGTH_BYTES, bytes.length - start); bit++) {
            byte mask = (byte) (1 << (bit % Byte.SIZE));
            bytes[start + bit / Byte.SIZE] ^= mask;
            boolean sound = syndrome(bytes, start) == 0;
            bytes[start + bit / Byte.SIZE] ^= mask;
            if (sound) {
                return true;
            }
        }
        long end = endOfEntry(bytes, start);
        if (end > bytes.length) {
            return false;
        }
        // Any other flip changes the checksum by what that bit alone would leave in the CRC's register.
        int syndrome = syndrome(bytes, start);
        int register = 1;
        for (long bits = Byte.SIZE * (end - Integer.BYTES - start); bits > 0; bits--) {
            register = (register >>> 1) ^ ((register & 1) == 0 ? 0 : CRC32C_POLYNOMIAL);
            if (register == syndrome) {
                return true;
            }
        }
        return Integer.bitCount(syndrome) == 1;
    }

    /** The bits in which an entry's checksum differs from its bytes'. */
    private static int syndrome(byte[] bytes, int start) {
        long end = endOfEntry(bytes, start);
        if (end > bytes.length) {
            return -1;
        }
        CRC32C crc = new CRC32C();
        crc.update(bytes, start, (int) end - Integer.BYTES - start);
        return ByteBuffer.wrap(bytes).getInt((int) end - Integer.BYTES) ^ (int) crc.getValue();
    }

    private static int afterLength(byte[] bytes, int start) {
        int last = start;
        while (last < bytes.length - 1 && last - start < MAX_LENGTH_BYTES && bytes[last] < 0) {
            last++;
        }
        return last + 1;
    }

    private static long endOfEntry(byte[] bytes, int start) {
        int body = afterLength(bytes, start);
        long length = 0;
        for (int at = body - 1; at >= start; at--) {
            length = (length << 7) | (bytes[at] & 0x7f);
        }
        return body + length + Integer.BYTES;
    }
}
