package dev.rootset.store.read;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.json.JsonRenderer;
import dev.rootset.store.scratch.LongMap;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Word;
import java.io.IOException;
import org.slf4j.event.Level;

/**
 * Serializes the plain format, which unfolds a graph into a tree.
 *
 * <p>Unfolding can take exponential room. So a pass that only measures remembers the length and height of each object
 * that it meets twice, and from then on counts it without serializing it.
 */
final class PlainWalk extends NestedWalk {
    private static final int HEIGHT_BITS = 20;

    private final boolean measuring;
    // Two keys for each handle: it was met, and it encloses the walk's place.
    private final LongSet marks;
    private final LongMap measured;

    PlainWalk(Source source, JsonRenderer out, Scratch scratch, boolean measuring) {
        super(source, out, scratch);
        this.measuring = measuring;
        this.marks = new LongSet(scratch);
        this.measured = new LongMap(scratch);
    }

    @Override
    void object(long object) throws IOException {
        Kind kind = Node.kind(m, object);
        long handle = txn.handle(object);
        long body = txn.body(object);
        if (kind == Kind.BLOB) {
            lossy = true;
            checkLength(Blobs.length(m, body) / 3 * 4);
            out.blob(null, body);
            return;
        }
        boolean repeat = !marks.add(2 * handle);
        lossy |= repeat;
        if (body == Word.EMPTY) {
            checkNesting(1);
            out.beginObject(kind, null);
            out.endObject(kind);
            passed(1, true);
            return;
        }
        if (!marks.add(2 * handle + 1)) {
            throw new StoreException(
                    ErrorCode.CYCLE,
                    "the reference at " + place() + " closes a cycle, which plain JSON cannot show;"
                            + " read it with format=graph, or a part of it with depth");
        }
        if (repeat && skip(handle)) {
            return;
        }
        checkNesting(1);
        out.beginObject(kind, null);
        Level level = enter(handle, kind, body);
        // The object starts at its opening bracket, which has just been written.
        level.startLength = repeat ? out.length() - 1 : -1;
        level.height = 1;
        level.repeatable = true;
    }

    @Override
    void weak(long cell) throws IOException {
        lossy = true;
        Level enclosing = enclosing();
        if (enclosing != null) {
            // What a weak reference reads as depends on what encloses it.
            enclosing.repeatable = false;
        }
        long handle = txn.loadableWeakTarget(cell);
        if (marks.contains(2 * handle + 1) || !weakTargets.lives(handle, true)) {
            out.scalar(Word.NULL);
        } else {
            object(txn.object(handle));
        }
    }

    @Override
    void leave(Level level) {
        if (measuring && level.repeatable && level.startLength >= 0) {
            measured.put(level.handle, (out.length() - level.startLength) << HEIGHT_BITS | level.height);
        }
        left(level.handle, level.height, level.repeatable);
    }

    private boolean skip(long handle) {
        long known = measuring && out.hasDrained() ? measured.get(handle) : 0;
        if (known == 0) {
            return false;
        }
        int height = (int) known & ((1 << HEIGHT_BITS) - 1);
        checkNesting(height);
        checkLength(known >>> HEIGHT_BITS);
        out.skipValue(known >>> HEIGHT_BITS);
        left(handle, height, true);
        return true;
    }

    private void left(long handle, int height, boolean repeatable) {
        marks.remove(2 * handle + 1);
        passed(height, repeatable);
    }

    private void passed(int height, boolean repeatable) {
        Level enclosing = enclosing();
        if (enclosing != null) {
            enclosing.height = Math.max(enclosing.height, height + 1);
            enclosing.repeatable &= repeatable;
        }
    }

    private void checkLength(long more) {
        if (out.length() + more > txn.limits().responseBytes()) {
            throw tooLarge(txn.limits());
        }
    }

    private void checkNesting(int more) {
        if (depth() + more > txn.limits().nesting()) {
            throw new StoreException(
                    ErrorCode.TOO_DEEP,
                    "the answer would nest more than " + txn.limits().nesting() + " levels below " + place()
                            + "; read it in parts with format=graph or depth");
        }
    }
}
