package dev.rootset.store.read;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.state.Names;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.util.Objects;
import java.util.function.Function;

/** Opens reads of roots, objects and blobs. */
public final class Reads {
    private Reads() {}

    public static Reading json(ObjectSpace space, Read read) {
        Style style = styleOf(read);
        Pointer path = Pointer.parse(read.path(), ErrorCode.BAD_PARAMETER);
        boolean paged = read.offset() != null || read.limit() != null;
        return open(space, snapshot -> {
            long value = path.follow(snapshot, valueOf(snapshot, read.target()));
            if (value == Word.NONE) {
                throw new StoreException(ErrorCode.NO_SUCH_PATH, "there is nothing at the path " + path);
            }
            Long total = paged ? entryCount(snapshot, value) : null;
            Answer answer = new Answer(snapshot, snapshot, space.limits(), style, value);
            Reading reading = null;
            try {
                Reading.Head head = answer.measure(read.target(), path.isWhole() && !paged, total);
                byte[] kept = answer.kept();
                reading = kept != null ? new KeptReading(head, kept) : new JsonReading(head, snapshot, answer).start();
                return reading;
            } finally {
                if (!(reading instanceof OpenReading)) {
                    answer.close();
                }
            }
        });
    }

    public static Reading blob(ObjectSpace space, String id) {
        return open(space, snapshot -> {
            Mutator m = snapshot.mutator();
            long blob = snapshot.require(id);
            if (Node.kind(m, blob) != Kind.BLOB) {
                throw new StoreException(ErrorCode.WRONG_KIND, id + " is " + Node.phrase(m, blob) + ", not a blob");
            }
            long length = Blobs.length(m, snapshot.body(blob));
            Reading.Head head =
                    new Reading.Head(snapshot.state().revision(), length, Etags.ofBlob(id), false, false, null);
            return new BlobReading(head, snapshot, blob).start();
        });
    }

    /** Runs {@code reader} on a snapshot, which stays open only if it returns an {@link OpenReading}. */
    private static Reading open(ObjectSpace space, Function<Snapshot, Reading> reader) {
        Mutator m = space.unstoppableMutator();
        Snapshot snapshot = space.snapshots().open(m);
        Reading reading = null;
        try {
            reading = reader.apply(snapshot);
            return reading;
        } finally {
            if (!(reading instanceof OpenReading)) {
                snapshot.close();
                m.close();
            }
        }
    }

    private static long valueOf(Snapshot snapshot, Target target) {
        return switch (target) {
            case Target.Id(String id) -> snapshot.require(id);
            case Target.Root(String name) -> {
                long key = Text.of(snapshot.mutator(), Names.root(name));
                long value = snapshot.tables().get(Tables.ROOTS, key, Tables.ROOT_VALUE);
                if (value == Word.NONE) {
                    throw Names.noSuchRoot(name);
                }
                yield value;
            }
        };
    }

    private static long entryCount(Snapshot snapshot, long value) {
        Mutator m = snapshot.mutator();
        if (!Node.is(m, value, Kind.MAP) && !Node.is(m, value, Kind.ARRAY)) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER,
                    "offset and limit page a map or an array, but this is " + Node.phrase(m, value));
        }
        return Bodies.size(m, Node.kind(m, value), snapshot.body(value));
    }

    private static Style styleOf(Read read) {
        Integer depth = read.depth();
        long offset = Objects.requireNonNullElse(read.offset(), 0L);
        long limit = Objects.requireNonNullElse(read.limit(), Long.MAX_VALUE);
        if (offset < 0 || limit < 0 || (depth != null && depth < 0)) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "depth, offset and limit cannot be negative");
        }
        Format format = depth != null && read.format() == Format.PLAIN ? Format.GRAPH : read.format();
        return new Style(format, depth == null ? Style.ANY_DEPTH : depth, new Window(offset, limit));
    }
}
