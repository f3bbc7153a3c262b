package dev.rootset.cluster.raft;

import dev.rootset.store.file.Disk;
import dev.rootset.store.file.DiskFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.CRC32C;
import org.apache.ratis.server.raftlog.segmented.SegmentedRaftLogFormat;

/**
 * Cuts off a log entry that a crash left half written. Ratis forgives one at the end of the file, but it fills the file
 * with zeros ahead of its writes, and then takes such an entry for damage and refuses the whole log.
 *
 * <p>An entry is its length as a varint, its bytes, and a CRC-32C of both. A write stops at the edge of a sector, so only
 * an entry that has nothing but zeros from such an edge on is cut. It was never synced, and so never acknowledged.
 */
final class TornTail {
    private static final int SECTOR_BYTES = 512;

    private TornTail() {}

    /** Mends the open segment in a group's folder of logs, if there is one. */
    static void cut(Disk disk, Path folder) throws IOException {
        for (String name : disk.list(folder)) {
            if (name.startsWith("log_inprogress_")) {
                byte[] segment = Files.readAllBytes(folder.resolve(name));
                int sound = soundBytes(segment);
                if (sound < segment.length) {
                    try (DiskFile file = disk.openForWriting(folder.resolve(name))) {
                        file.truncate(sound);
                        file.sync();
                    }
                }
            }
        }
    }

    /** Where a torn entry begins; the whole length if there is none, or if the fault is of another kind. */
    static int soundBytes(byte[] segment) {
        int written = segment.length;
        while (written > 0 && segment[written - 1] == 0) {
            written--;
        }
        long edge = Math.ceilDiv(written, SECTOR_BYTES) * (long) SECTOR_BYTES;
        for (int start = SegmentedRaftLogFormat.getHeaderLength(); start < written; ) {
            long end = endOfEntry(segment, start);
            if (end > segment.length || !passesCheck(segment, start, (int) end)) {
                return end > edge && end <= segment.length ? start : segment.length;
            }
            start = (int) end;
        }
        return segment.length;
    }

    private static long endOfEntry(byte[] segment, int start) {
        long length = 0;
        int at = start;
        for (int shift = 0; at < segment.length && shift < Integer.SIZE; shift += 7) {
            length |= (segment[at] & 0x7fL) << shift;
            if (segment[at++] >= 0) {
                break;
            }
        }
        return at + length + Integer.BYTES;
    }

    private static boolean passesCheck(byte[] segment, int start, int end) {
        CRC32C crc = new CRC32C();
        crc.update(segment, start, end - Integer.BYTES - start);
        return ByteBuffer.wrap(segment).getInt(end - Integer.BYTES) == (int) crc.getValue();
    }
}
