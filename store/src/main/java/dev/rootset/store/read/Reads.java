package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Word;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Opens reads of roots, objects and blobs. */
public final class Reads {
    private Reads() {}

    /**
     * Reads a graph.
     *
     * @param encoding that of {@link Format#TABLE}; the other formats are JSON
     * @param ifNoneMatch ETags that the client has. If one is current, nothing is rendered, and the answer is empty
     */
    public static Reading graph(ObjectSpace space, Read read, GraphEncoding encoding, @Nullable String ifNoneMatch) {
        Pointer path = Pointer.parse(read.path(), ErrorCode.BAD_PARAMETER);
        boolean paged = read.offset() != null || read.limit() != null;
        Etags.Subject subject = new Etags.Subject(read.target(), read.path(), styleOf(read), paged);
        return open(space, txn -> {
            Frame value = txn.mutator().frame();
            value.push(txn.follow(path, valueOf(txn, read.target())));
            if (value.get(0) == Word.NONE) {
                throw new StoreException(ErrorCode.NO_SUCH_PATH, "there is nothing at the path " + path);
            }
            Long total = paged ? entryCount(txn, value.get(0)) : null;
            String current = ifNoneMatch == null ? null : Etags.findIn(ifNoneMatch, txn, subject, value.get(0));
            if (current != null) {
                Reading.Head head = new Reading.Head(txn.state().revision(), 0, current, false, false, total);
                return new KeptReading(head, new byte[0], txn.newScratch());
            }
            return new Renderer(txn, subject, encoding, value.get(0)).render(total);
        });
    }

    public static Reading blob(ObjectSpace space, String id) {
        return open(space, txn -> {
            Mutator m = txn.mutator();
            long blob = txn.require(id);
            if (Node.kind(m, blob) != Kind.BLOB) {
                throw new StoreException(ErrorCode.WRONG_KIND, id + " is " + Node.phrase(m, blob) + ", not a blob");
            }
            long length = Blobs.length(m, txn.body(blob));
            Reading.Head head = new Reading.Head(txn.state().revision(), length, Etags.ofBlob(id), false, false, null);
            return new BlobReading(head, txn, blob).start();
        });
    }

    /** Runs {@code reader} in a transaction, which stays open only if it returns an {@link OpenReading}. */
    private static Reading open(ObjectSpace space, Function<Transaction, Reading> reader) {
        Transaction txn = Transaction.read(space);
        Reading reading = null;
        try {
            reading = reader.apply(txn);
            return reading;
        } finally {
            if (!(reading instanceof OpenReading)) {
                txn.close();
            }
        }
    }

    private static long valueOf(Transaction txn, Target target) {
        return switch (target) {
            case Target.Id(String id) -> txn.require(id);
            case Target.Root(String name) -> txn.roots().require(name);
        };
    }

    private static long entryCount(Transaction txn, long value) {
        Mutator m = txn.mutator();
        if (!Node.is(m, value, Kind.MAP) && !Node.is(m, value, Kind.ARRAY)) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER,
                    "offset and limit page a map or an array, but this is " + Node.phrase(m, value));
        }
        return Bodies.size(m, Node.kind(m, value), txn.body(value));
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
