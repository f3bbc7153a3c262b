package dev.rootset.service.grpc;

import com.google.protobuf.ByteString;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Serialized;
import dev.rootset.store.Lease;
import dev.rootset.store.Reading;
import dev.rootset.store.request.Lifetime;
import dev.rootset.store.request.WatchEvent;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.v1.WatchKind;
import dev.rootset.v1.WatchResponse;
import java.io.IOException;
import java.util.List;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The messages of a watch's event that are still to be sent. The event's bytes, which its watchers share, go straight
 * into Netty's buffers. JSON is cut anywhere, and a table between two nodes.
 *
 * @param head the small fields of the first of these messages
 * @param start where the bytes that are left begin
 */
record EventMessages(WatchResponse head, ChunkCursor.Place start, long leftBytes, boolean table) {
    /** What a message carries while memory is plentiful. It is short enough to copy on an event loop. */
    private static final int PART_BYTES = 128 << 10;

    /** An upper bound on what the small fields take. */
    private static final int HEAD_BYTES = 512;

    /**
     * What a message carries when memory is short. It needs no room, so an event for a crowd is slowed and not refused.
     */
    private static final int FREE_PART_BYTES = Call.FREE_ANSWER_BYTES - HEAD_BYTES;

    /** A message, and those that follow it in the event, if any do. */
    record Part(Serialized message, @Nullable EventMessages rest) {}

    static EventMessages of(WatchEvent event, boolean table) {
        WatchResponse.Builder head = WatchResponse.newBuilder().setRevision(event.revision());
        List<byte[]> chunks = switch (event) {
            case WatchEvent.Value value -> {
                describe(head.setKind(WatchKind.WATCH_KIND_VALUE), value.head(), value.lifetime());
                yield value.chunks();
            }
            case WatchEvent.Changes changes -> {
                head.setKind(WatchKind.WATCH_KIND_CHANGES).setEtag(changes.etag());
                yield changes.chunks();
            }
            case WatchEvent.Gone gone -> {
                head.setKind(WatchKind.WATCH_KIND_GONE)
                        .setCode(gone.reason().code().code());
                yield List.of();
            }
            case WatchEvent.Current current -> {
                head.setKind(WatchKind.WATCH_KIND_NOT_MODIFIED).setEtag(current.etag());
                yield List.of();
            }
        };
        return new EventMessages(head.build(), new ChunkCursor.Place(chunks, 0, 0), Chunks.sizeOf(chunks), table);
    }

    /** Cuts off the first message. {@code tryReserve} is asked for room for a long one. */
    Part first(LongPredicate tryReserve) throws IOException {
        int wantedBytes = (int) Math.min(leftBytes, PART_BYTES);
        int mostBytes =
                tryReserve.test(wantedBytes + HEAD_BYTES) ? wantedBytes : Math.min(wantedBytes, FREE_PART_BYTES);
        int bytes = table && mostBytes < leftBytes ? wholeNodes(mostBytes) : mostBytes;
        boolean more = bytes < leftBytes;
        ByteString fields = (more ? head.toBuilder().setMore(true).build() : head).toByteString();
        ByteString before = table || bytes == 0
                ? fields
                : fields.concat(Serialized.fieldHeader(WatchResponse.JSON_FIELD_NUMBER, bytes));
        Serialized message = new Serialized(before.size() + bytes, out -> {
            before.writeTo(out);
            new ChunkCursor(start).copyTo(out, bytes);
        });
        return new Part(message, more ? after(bytes) : null);
    }

    private EventMessages after(int bytes) {
        ChunkCursor cursor = new ChunkCursor(start);
        cursor.advance(bytes);
        return new EventMessages(WatchResponse.getDefaultInstance(), cursor.place(), leftBytes - bytes, table);
    }

    /** The length of as many nodes as fit {@code mostBytes}, which is less than what is left; or else of the first. */
    private int wholeNodes(int mostBytes) {
        ChunkCursor cursor = new ChunkCursor(start);
        int bytes = 0;
        while (true) {
            // A node is one byte of tag, its length as a varint, and its contents.
            cursor.advance(1);
            int length = cursor.varint();
            long end = cursor.passedBytes() + length;
            if (end > mostBytes) {
                NodeDownload.checkFits(bytes > 0 ? bytes : end);
                return bytes > 0 ? bytes : (int) end;
            }
            cursor.advance(length);
            bytes = (int) end;
        }
    }

    private static void describe(WatchResponse.Builder message, Reading.Head head, Lifetime lifetime) {
        message.setEtag(head.etag())
                .setLossy(head.lossy())
                .setPartial(head.partial())
                .setEvictable(lifetime.evictable());
        Long total = head.total();
        if (total != null) {
            message.setTotal(total);
        }
        Lease lease = lifetime.lease();
        if (lease != null) {
            message.setLease(lease.id()).setExpiresAt(Answers.expiry(lease));
        }
    }
}
