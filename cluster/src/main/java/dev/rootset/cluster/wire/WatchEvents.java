package dev.rootset.cluster.wire;

import dev.rootset.cluster.wire.proto.WatchEventProto;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.request.WatchEvent;
import dev.rootset.store.scratch.Chunks;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;

/** Writes a {@link WatchEvent} to a stream and reads it back. Its bytes follow its message. */
public final class WatchEvents {
    private WatchEvents() {}

    /** How many bytes follow its message. */
    public static long sizeBytes(WatchEvent event) {
        return Chunks.sizeOf(chunksOf(event));
    }

    public static void write(WatchEvent event, OutputStream out) throws IOException {
        toProto(event)
                .setRevision(event.revision())
                .setFollowingBytes(sizeBytes(event))
                .build()
                .writeDelimitedTo(out);
        for (byte[] chunk : chunksOf(event)) {
            out.write(chunk);
        }
    }

    /** Reads an event. Its bytes are charged to the budget as they arrive, and last until that is closed. */
    public static WatchEvent read(InputStream in, RequestBudget budget) throws IOException {
        WatchEventProto from = WatchEventProto.parseDelimitedFrom(in);
        if (from == null) {
            throw new EOFException("the watch ends early");
        }
        return switch (from.getKindCase()) {
            case VALUE ->
                new WatchEvent.Value(
                        Reads.toHead(from.getValue()),
                        Listings.toLifetime(from.getValue().getLifetime()),
                        Payloads.read(in, from.getFollowingBytes(), budget, Chunks::new));
            case CHANGES ->
                new WatchEvent.Changes(
                        from.getRevision(),
                        from.getChanges(),
                        Payloads.read(in, from.getFollowingBytes(), budget, Chunks::new));
            case GONE ->
                new WatchEvent.Gone(
                        from.getRevision(),
                        Values.toException(from.getGone().getReason()),
                        from.getGone().getLast());
            case CURRENT -> new WatchEvent.Current(from.getRevision(), from.getCurrent());
            case KIND_NOT_SET -> throw Values.unknown("this kind of event");
        };
    }

    private static WatchEventProto.Builder toProto(WatchEvent event) {
        WatchEventProto.Builder to = WatchEventProto.newBuilder();
        return switch (event) {
            case WatchEvent.Value value -> to.setValue(Reads.toProto(value.head(), value.lifetime()));
            case WatchEvent.Changes changes -> to.setChanges(changes.etag());
            case WatchEvent.Gone gone ->
                to.setGone(WatchEventProto.Gone.newBuilder()
                        .setReason(Values.toProto(gone.reason()))
                        .setLast(gone.last()));
            case WatchEvent.Current current -> to.setCurrent(current.etag());
        };
    }

    private static List<byte[]> chunksOf(WatchEvent event) {
        return switch (event) {
            case WatchEvent.Value value -> value.chunks();
            case WatchEvent.Changes changes -> changes.chunks();
            case WatchEvent.Gone _, WatchEvent.Current _ -> List.of();
        };
    }
}
