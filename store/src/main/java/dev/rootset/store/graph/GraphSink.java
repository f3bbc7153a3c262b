package dev.rootset.store.graph;

import dev.rootset.store.Format;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Output;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Takes a graph from a walk of the heap, and encodes it. A map's contents are a key and a value in turn, and an array's
 * are values. Text arrives as the heap's own words, which a method must not keep across a safepoint but in a frame.
 */
public interface GraphSink {
    /** Where the bytes go. The walk calls its safepoint after each value. */
    Output output();

    /** Begins {@link Format#TABLE}: the top value, and then the other objects side by side. */
    void beginTable();

    void endTable() throws IOException;

    /** Begins a map or an array. The id is null in {@link Format#PLAIN}. */
    void beginObject(Kind kind, @Nullable String id);

    void endObject(Kind kind) throws IOException;

    /** A safepoint if the key is long. */
    void key(long key) throws IOException;

    /** Any value but an object or a weak reference. A safepoint if it is a long string. */
    void scalar(long value) throws IOException;

    /** A blob with its body. The id is null in {@link Format#PLAIN}. A safepoint. */
    void blob(@Nullable String id, long body) throws IOException;

    /** A reference to an object by its id. */
    void reference(String id) throws IOException;

    /** A reference to an object by its place in the table. */
    void element(long index) throws IOException;

    /** A weak reference; the id is null if it is cleared. */
    void weak(@Nullable String id) throws IOException;
}
