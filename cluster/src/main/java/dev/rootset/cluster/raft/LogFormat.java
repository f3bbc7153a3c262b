package dev.rootset.cluster.raft;

import dev.rootset.store.journal.Entry;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.jspecify.annotations.Nullable;

/**
 * How the journal's records are laid out in Raft log entries. An entry's first byte gives its kind. Small records share
 * a {@link #WHOLE} entry, each after its length; a large one is cut into a {@link #FIRST}, any number of {@link
 * #MIDDLE} and a {@link #LAST}, with no other record between. One that a change of leader cut short is never applied.
 * Ratis checksums each entry.
 */
final class LogFormat {
    static final byte WHOLE = 1;
    static final byte FIRST = 2;
    static final byte MIDDLE = 3;
    static final byte LAST = 4;

    /** The most bytes in an entry. With Ratis's own fields, that is within half of {@link RaftConfig#APPEND_BYTES}. */
    static final int ENTRY_BYTES = 255 << 10;

    /** The bits of a position that number a record within its entry: enough for an entry full of one-byte records. */
    private static final int ORDINAL_BITS = 16;

    /** Where entries are read back from. */
    interface Entries {
        /** Returns null if the log does not have the entry. */
        @Nullable
        LogEntryProto get(long index) throws IOException;
    }

    private LogFormat() {}

    /** The journal's position of a record, from the entry in which it ends. */
    static long position(long index, int ordinal) {
        return (index << ORDINAL_BITS) + ordinal + 1;
    }

    static List<ByteString> wholeRecords(ByteString entry) {
        List<ByteString> records = new ArrayList<>();
        ByteBuffer lengths = entry.asReadOnlyByteBuffer().slice();
        for (int at = 1; at < entry.size(); ) {
            int start = at + Integer.BYTES;
            at = start + lengths.getInt(at);
            records.add(entry.substring(start, at));
        }
        return records;
    }

    /** Reads back the record at a position, which must lie whole in one entry. */
    static byte[] wholeRecord(Entries log, long position) throws IOException {
        long index = (position - 1) >>> ORDINAL_BITS;
        int ordinal = (int) (position - position(index, 0));
        LogEntryProto entry = log.get(index);
        ByteString content = entry == null
                ? ByteString.EMPTY
                : entry.getStateMachineLogEntry().getLogData();
        List<ByteString> records = content.isEmpty() || content.byteAt(0) != WHOLE ? List.of() : wholeRecords(content);
        if (ordinal >= records.size()) {
            throw new IOException("the log no longer has record " + ordinal + " of entry " + index);
        }
        return records.get(ordinal).toByteArray();
    }

    /** Reads a large record back from the log, which is not cut past a record that is still to be applied. */
    static InputStream largeRecord(Entries log, long firstIndex, long lastIndex) {
        return new InputStream() {
            private long nextIndex = firstIndex;
            private InputStream part = InputStream.nullInputStream();

            @Override
            public int read() throws IOException {
                return fill() ? part.read() : -1;
            }

            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
                return length == 0 ? 0 : fill() ? part.read(bytes, offset, length) : -1;
            }

            private boolean fill() throws IOException {
                while (part.available() == 0 && nextIndex <= lastIndex) {
                    LogEntryProto entry = log.get(nextIndex++);
                    if (entry == null) {
                        throw new IOException("the log no longer has entry " + (nextIndex - 1));
                    }
                    if (entry.hasStateMachineLogEntry()) {
                        part = entry.getStateMachineLogEntry()
                                .getLogData()
                                .substring(1)
                                .newInput();
                    }
                }
                return part.available() > 0;
            }
        };
    }

    /** Turns records into entries in one buffer of at most an entry's size. For one thread. */
    static final class Packer extends OutputStream {
        /** Takes a finished entry. */
        interface Sink {
            void accept(ByteString entry) throws IOException;
        }

        private final Sink sink;
        private ByteBuffer buffer = ByteBuffer.allocate(1 << 10).put(WHOLE);

        /** Where the length of the record being written goes, while it may still fit one entry. */
        private int lengthAt;

        Packer(Sink sink) {
            this.sink = sink;
        }

        /** @param written called once the record is known to end in the next entry that the sink gets */
        void add(Entry record, Runnable written) throws IOException {
            if (buffer.position() + Integer.BYTES >= ENTRY_BYTES) {
                finishEntry();
            }
            grow(Integer.BYTES);
            lengthAt = buffer.position();
            buffer.putInt(0);
            record.writeTo(this);
            written.run();
            if (buffer.get(0) == WHOLE) {
                buffer.putInt(lengthAt, buffer.position() - lengthAt - Integer.BYTES);
            } else {
                buffer.put(0, LAST);
                finishEntry();
            }
        }

        /** Hands over the records gathered so far, even if there are none. */
        void finishEntry() throws IOException {
            sink.accept(ByteString.copyFrom(buffer.array(), 0, buffer.position()));
            buffer.clear().put(WHOLE);
        }

        @Override
        public void write(int value) throws IOException {
            makeRoom(1);
            buffer.put((byte) value);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            for (int done = 0; done < length; ) {
                makeRoom(length - done);
                int count = Math.min(length - done, buffer.remaining());
                buffer.put(bytes, offset + done, count);
                done += count;
            }
        }

        private void makeRoom(int wantedBytes) throws IOException {
            grow(wantedBytes);
            if (buffer.hasRemaining()) {
                return;
            }
            if (buffer.get(0) == WHOLE && lengthAt > 1) {
                sink.accept(ByteString.copyFrom(buffer.array(), 0, lengthAt));
                keepFrom(lengthAt);
                lengthAt = 1;
                return;
            }
            if (buffer.get(0) == WHOLE) {
                keepFrom(1 + Integer.BYTES);
                buffer.put(0, FIRST);
            }
            finishEntry();
            buffer.put(0, MIDDLE);
        }

        private void keepFrom(int start) {
            int length = buffer.position() - start;
            System.arraycopy(buffer.array(), start, buffer.array(), 1, length);
            buffer.position(1 + length);
        }

        private void grow(int wantedBytes) {
            if (buffer.remaining() < wantedBytes && buffer.capacity() < ENTRY_BYTES) {
                long wanted = Math.max(2L * buffer.capacity(), (long) buffer.position() + wantedBytes);
                buffer =
                        ByteBuffer.allocate((int) Math.min(wanted, ENTRY_BYTES)).put(buffer.flip());
            }
        }
    }
}
