package dev.rootset.store.journal.local;

import dev.rootset.store.file.DamagedFileException;
import dev.rootset.store.file.DiskFile;
import dev.rootset.store.file.FileHeader;
import dev.rootset.store.file.Frames;
import dev.rootset.store.file.RecordReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;

/**
 * Where the last segment's records end.
 *
 * @param nextPosition the position of the record after the last whole one
 * @param provenOffset a seal proves the bytes below this durable
 * @param offset the end of the last whole record or seal
 * @param sealed whether no record follows the last seal
 * @param tornBytes how much a crash left after {@code offset}, not counting the zeros at the end
 */
record SegmentEnd(
        FileHeader header, long nextPosition, long provenOffset, long offset, boolean sealed, long tornBytes) {
    private static final int SEARCH_BYTES = 64 << 10;

    static SegmentEnd ofEmpty(FileHeader header) {
        return new SegmentEnd(header, header.position(), FileHeader.BYTES, FileHeader.BYTES, true, 0);
    }

    /**
     * Checks a whole segment.
     *
     * @throws DamagedFileException if bytes that were once on disk have changed
     */
    static SegmentEnd find(JournalFolder folder, long firstPosition) throws IOException {
        Path path = folder.segment(firstPosition);
        try (DiskFile file = folder.disk().openForReading(path)) {
            RecordReader records = openSegment(file.streamFrom(0), path, firstPosition);
            long next = firstPosition;
            long recordEnd = FileHeader.BYTES;
            long writtenEnd;
            try {
                while (records.nextRecord()) {
                    records.skipRecord();
                    recordEnd = records.offset();
                    next++;
                }
                writtenEnd = records.offset();
            } catch (DamagedFileException badFrame) {
                writtenEnd = endOfTornTail(file, new Frames(records.header()), badFrame);
            }
            long end = Math.max(recordEnd, records.sealEnd());
            return new SegmentEnd(
                    records.header(), next, records.sealOffset(), end, end == records.sealEnd(), writtenEnd - end);
        }
    }

    static RecordReader openSegment(InputStream in, Path path, long firstPosition) throws IOException {
        RecordReader records = new RecordReader(FileHeader.Kind.LOG, in, path.toString());
        if (records.header().position() != firstPosition) {
            throw new DamagedFileException(
                    path.toString(),
                    0,
                    "it begins with record " + records.header().position() + ", unlike its name");
        }
        return records;
    }

    /**
     * Returns where the bytes of a torn tail end. If a seal follows the bad frame, that is damage and not a torn tail,
     * and {@code badFrame} is thrown. Every offset is tried for a seal, since the damage may be in a length.
     */
    private static long endOfTornTail(DiskFile file, Frames frames, DamagedFileException badFrame) throws IOException {
        byte[] window = new byte[SEARCH_BYTES + Frames.SEAL_BYTES];
        long writtenEnd = badFrame.offset();
        long size = file.sizeBytes();
        for (long start = badFrame.offset(); start < size; start += SEARCH_BYTES) {
            int count = file.streamFrom(start).readNBytes(window, 0, window.length);
            for (int at = 0; at < Math.min(count, SEARCH_BYTES); at++) {
                if (at + Frames.SEAL_BYTES <= count && frames.isSeal(window, at, start + at)) {
                    throw badFrame;
                }
                if (window[at] != 0) {
                    writtenEnd = start + at + 1;
                }
            }
        }
        return writtenEnd;
    }
}
