package dev.rootset.store.file;

import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;

/**
 * Reads a file's records. As an {@link InputStream}, it gives the bytes of the current record. It hands out no byte
 * before that byte's frame has passed its check, and throws {@link DamagedFileException} for one that does not. Closing
 * it does nothing.
 */
public final class RecordReader extends InputStream {
    private static final int BUFFER_BYTES = 4 * Frames.MAX_PAYLOAD_BYTES;

    private final InputStream in;
    private final String file;
    private final FileHeader header;
    private final Frames frames;
    private final byte[] buffer = new byte[BUFFER_BYTES];

    // Indexes into the buffer: the unread payload, and the end of what has been fetched.
    private int cursor;
    private int frameEnd;
    private int limit;

    /** The file offset of {@code frameEnd}. */
    private long offset;

    private boolean inLastFrame = true;
    private long recordOffset = FileHeader.BYTES;
    private long sealOffset = FileHeader.BYTES;
    private long sealEnd = FileHeader.BYTES;

    /** Reads the header; {@code file} is for messages. */
    public RecordReader(FileHeader.Kind kind, InputStream in, String file) throws IOException {
        this(FileHeader.read(kind, in, file), FileHeader.BYTES, in, file);
    }

    /** Reads from a record that begins at an offset of a file with this header, where the stream must be. */
    public RecordReader(FileHeader header, long offset, InputStream in, String file) {
        this.in = in;
        this.file = file;
        this.header = header;
        this.frames = new Frames(header);
        this.offset = offset;
    }

    public FileHeader header() {
        return header;
    }

    /** Goes from the end of one record to the start of the next, or returns false at the end of the file. */
    public boolean nextRecord() throws IOException {
        while (fetch(1)) {
            recordOffset = offset;
            if (nextFrame() != Frames.SEAL) {
                return true;
            }
            cursor = frameEnd;
            sealOffset = recordOffset;
            sealEnd = offset;
        }
        return false;
    }

    /** Goes to a record that must be there. */
    public void expectRecord() throws IOException {
        if (!nextRecord()) {
            throw cutShort();
        }
    }

    /** Checks that the current record has been read whole. */
    public void expectEndOfRecord() throws IOException {
        if (hasPayload()) {
            throw malformed("the record is longer than its contents");
        }
    }

    /** Checks that the current record has been read whole and that nothing follows it. */
    public void expectEndOfFile() throws IOException {
        expectEndOfRecord();
        if (fetch(1)) {
            throw new DamagedFileException(file, offset, "bytes follow its end");
        }
    }

    /** Checks and passes over the rest of the current record. */
    public void skipRecord() throws IOException {
        while (hasPayload()) {
            cursor = frameEnd;
        }
    }

    /** The exception for a current record that has good checksums but makes no sense. */
    public DamagedFileException malformed(String fault) {
        return new DamagedFileException(file, recordOffset, fault);
    }

    /** The end of the last frame that passed its check. */
    public long offset() {
        return offset;
    }

    /** The start of the last seal passed, or of the frames if there was none. */
    public long sealOffset() {
        return sealOffset;
    }

    /** The end of the seal at {@link #sealOffset}. */
    public long sealEnd() {
        return sealEnd;
    }

    @Override
    public int read() throws IOException {
        return hasPayload() ? Byte.toUnsignedInt(buffer[cursor++]) : -1;
    }

    @Override
    public int read(byte[] bytes, int from, int length) throws IOException {
        Objects.checkFromIndexSize(from, length, bytes.length);
        if (length == 0) {
            return 0;
        }
        if (!hasPayload()) {
            return -1;
        }
        int count = Math.min(length, frameEnd - cursor);
        System.arraycopy(buffer, cursor, bytes, from, count);
        cursor += count;
        return count;
    }

    @Override
    public int available() {
        return frameEnd - cursor;
    }

    private boolean hasPayload() throws IOException {
        while (cursor == frameEnd) {
            if (inLastFrame) {
                return false;
            }
            nextFrame();
        }
        return true;
    }

    private int nextFrame() throws IOException {
        if (!fetch(Frames.HEADER_BYTES)) {
            throw cutShort();
        }
        int kind = Frames.kind(buffer, frameEnd);
        int payloadBytes = Frames.payloadBytes(buffer, frameEnd);
        boolean fits = kind == Frames.PART || kind == Frames.LAST || (kind == Frames.SEAL && inLastFrame);
        if (!fits || payloadBytes > Frames.MAX_PAYLOAD_BYTES) {
            throw new DamagedFileException(file, offset, "no frame begins there");
        }
        int frameBytes = Frames.HEADER_BYTES + payloadBytes;
        if (!fetch(frameBytes)) {
            throw cutShort();
        }
        if (!frames.isIntact(buffer, frameEnd, offset)) {
            throw new DamagedFileException(file, offset, "the " + frameBytes + " bytes from there fail their checksum");
        }
        cursor = frameEnd + Frames.HEADER_BYTES;
        frameEnd += frameBytes;
        offset += frameBytes;
        inLastFrame = kind != Frames.PART;
        return kind;
    }

    /** Brings {@code count} bytes past the current frame into the buffer, unless the file ends first. */
    private boolean fetch(int count) throws IOException {
        if (frameEnd + count > buffer.length) {
            System.arraycopy(buffer, frameEnd, buffer, 0, limit - frameEnd);
            limit -= frameEnd;
            cursor = 0;
            frameEnd = 0;
        }
        while (limit - frameEnd < count) {
            int fetched = in.read(buffer, limit, buffer.length - limit);
            if (fetched < 0) {
                return false;
            }
            limit += fetched;
        }
        return true;
    }

    private DamagedFileException cutShort() {
        return new DamagedFileException(file, offset, "it is cut short");
    }
}
