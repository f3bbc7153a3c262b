package dev.rootset.store.write;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Lease;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Output;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Wtf8;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import java.util.function.Supplier;

/** The stored form of a {@link PendingAnswer}, with the fingerprint of its request. docs/records.md has the layout. */
final class AnswerCodec {
    private static final int NAMES_LEASE = 1;
    private static final int HAS_LEASE = 2;
    private static final int HAS_DETAILS = 4;
    private static final int HAS_LABELS = 8;

    private AnswerCodec() {}

    /** A safepoint. */
    static Chunks encode(PendingAnswer answer, long fingerprint, HeapAccess access, Scratch scratch) {
        Chunks chunks = new Chunks(scratch);
        Output bytes = new Output(
                access,
                scratch,
                Chunks.CHUNK_BYTES,
                (some, length) -> chunks.append(Arrays.copyOf(some, length), length));
        try {
            new Writer(bytes).write(answer, fingerprint);
            bytes.drain();
            return chunks;
        } catch (IOException e) {
            throw new AssertionError("an answer is encoded in memory", e);
        }
    }

    static long fingerprint(Chunks stored) {
        return new Reader(stored).number();
    }

    /** The labels stay in the chunks. What else it takes is charged to the transaction's answer. */
    static PendingAnswer decode(Chunks stored, Transaction txn) {
        Reader in = new Reader(stored);
        in.charge = txn::chargeAnswer;
        PendingAnswer answer = new PendingAnswer();
        in.number();
        int flags = (int) in.number();
        answer.top = in.number();
        answer.namesLease = (flags & NAMES_LEASE) != 0;
        if ((flags & HAS_LEASE) != 0) {
            answer.lease = new Lease(in.text(), in.number(), Instant.ofEpochMilli(in.number()));
        }
        if ((flags & HAS_DETAILS) != 0) {
            answer.values = in.list(in::text);
            answer.results = in.list(() -> {
                String etagOrCode = in.text();
                return etagOrCode.startsWith("\"")
                        ? new Receipt.Found(in.bytes(), etagOrCode)
                        : new Receipt.Missing(ErrorCode.valueOf(etagOrCode));
            });
            answer.leases = new LinkedHashMap<>();
            in.list(() -> Map.entry(in.text(), in.text()))
                    .forEach(pair -> answer.leases.put(pair.getKey(), pair.getValue()));
            answer.deleted = in.number();
            answer.events = in.list(() -> new StoredHeap.Finalized(in.text(), in.text(), in.text()));
        }
        if ((flags & HAS_LABELS) != 0) {
            answer.labels = visitor -> {
                Reader rest = in.copy();
                for (long identity = rest.number(); identity != 0; identity = rest.number()) {
                    visitor.accept(rest.text(), identity);
                }
            };
        }
        return answer;
    }

    private record Writer(Output out) {
        void write(PendingAnswer answer, long fingerprint) throws IOException {
            Lease lease = answer.lease;
            PendingAnswer.Names labels = answer.labels;
            // The fingerprint's top bit makes it ten bytes long, so that the whole is never short enough to be an
            // immediate.
            number(fingerprint);
            number((answer.namesLease ? NAMES_LEASE : 0)
                    | (lease == null ? 0 : HAS_LEASE)
                    | (answer.hasDetails() ? HAS_DETAILS : 0)
                    | (labels == null ? 0 : HAS_LABELS));
            number(answer.top);
            if (lease != null) {
                text(lease.id());
                number(lease.ttlSeconds());
                number(lease.expiresAt().toEpochMilli());
            }
            if (answer.hasDetails()) {
                details(answer);
            }
            if (labels != null) {
                labels.forEach((label, identity) -> {
                    number(identity);
                    text(label);
                });
                number(0);
            }
        }

        private void details(PendingAnswer answer) {
            number(answer.values.size());
            answer.values.forEach(this::text);
            number(answer.results.size());
            for (Receipt.Result result : answer.results) {
                switch (result) {
                    case Receipt.Missing(ErrorCode code) -> text(code.name());
                    case Receipt.Found(byte[] json, String etag) -> {
                        text(etag);
                        bytes(json);
                    }
                }
            }
            number(answer.leases.size());
            answer.leases.forEach((root, lease) -> {
                text(root);
                text(lease);
            });
            number(answer.deleted);
            number(answer.events.size());
            for (StoredHeap.Finalized event : answer.events) {
                List.of(event.seq(), event.id(), event.note()).forEach(this::text);
            }
        }

        private void number(long number) {
            long left = number;
            for (; left >>> 7 != 0; left >>>= 7) {
                out.put((int) left | 0x80);
            }
            out.put((int) left);
        }

        private void text(String text) {
            bytes(Wtf8.encode(text));
        }

        private void bytes(byte[] bytes) {
            number(bytes.length);
            try {
                for (int at = 0; at < bytes.length; at += Text.PIECE_BYTES) {
                    out.put(bytes, at, Math.min(Text.PIECE_BYTES, bytes.length - at));
                    out.safepoint();
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    private static final class Reader {
        /** About what an array or a string takes on the Java heap, beside its contents. */
        private static final int OBJECT_BYTES = 64;

        LongConsumer charge = _ -> {};
        private final Chunks chunks;
        private byte[] chunk = {};
        private int nextChunk;
        private int at;

        Reader(Chunks chunks) {
            this.chunks = chunks;
        }

        /** Another reader at the same place, which charges nothing. */
        Reader copy() {
            Reader copy = new Reader(chunks);
            copy.chunk = chunk;
            copy.nextChunk = nextChunk;
            copy.at = at;
            return copy;
        }

        long number() {
            long number = 0;
            for (int shift = 0; ; shift += 7) {
                fill();
                number |= (chunk[at] & 0x7FL) << shift;
                if (chunk[at++] >= 0) {
                    return number;
                }
            }
        }

        String text() {
            return Wtf8.decode(bytes());
        }

        byte[] bytes() {
            int length = (int) number();
            charge.accept(OBJECT_BYTES + 2L * length);
            byte[] bytes = new byte[length];
            for (int done = 0, count; done < length; done += count, at += count) {
                fill();
                count = Math.min(length - done, chunk.length - at);
                System.arraycopy(chunk, at, bytes, done, count);
            }
            return bytes;
        }

        <T> List<T> list(Supplier<T> item) {
            List<T> items = new ArrayList<>();
            for (long left = number(); left > 0; left--) {
                items.add(item.get());
            }
            return items;
        }

        private void fill() {
            if (at == chunk.length) {
                chunk = chunks.get(nextChunk++);
                at = 0;
            }
        }
    }
}
