package dev.rootset.store.json;

import dev.rootset.gc.Mutator;
import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.io.IOException;
import java.util.List;

/** The notes of finalizers, which are stored as JSON text and are set into answers as they are. */
public final class Notes {
    private static final int MAX_BYTES = 64 << 10;

    private Notes() {}

    /** Serializes the value at the input again, without white space, and returns that text. A safepoint. */
    public static long read(HeapAccess access, GraphSource in) {
        Mutator m = access.mutator();
        try (Scratch scratch = access.newScratch()) {
            JsonRenderer out = new JsonRenderer(
                    access,
                    scratch,
                    MAX_BYTES + 1,
                    (_, _) -> {
                        throw tooLong(in);
                    },
                    false);
            for (int depth = 0; ; in.next()) {
                serialize(m, in, out);
                out.safepoint();
                depth += in.token().nesting();
                if (depth == 0) {
                    return Text.of(m, out.buffer(), 0, (int) out.length(), false);
                }
            }
        } catch (IOException e) {
            throw new AssertionError("a note is serialized in memory", e);
        }
    }

    /** Whether a stored value is a note that a client could have put. No safepoint. */
    public static boolean isNote(Mutator m, long value) {
        if (!Text.is(m, value) || Text.length(m, value) > MAX_BYTES) {
            return false;
        }
        byte[] bytes = Text.bytes(m, value);
        // The parser would pass over a byte-order mark, and would take a zero as the sign of a wider encoding.
        if (bytes.length == 0 || bytes[0] <= 0) {
            return false;
        }
        Body body = new Body(List.of(bytes), "UTF-8", Format.PLAIN, false);
        try (GraphSource in = JsonEncoding.INSTANCE.source(body, Scratch.unlimited(), MAX_BYTES)) {
            in.skip();
            in.finish();
            return true;
        } catch (StoreException notJson) {
            return false;
        }
    }

    private static void serialize(Mutator m, GraphSource in, JsonRenderer out) throws IOException {
        switch (in.token()) {
            case START_OBJECT -> out.beginObject(Kind.MAP, null);
            case END_OBJECT -> out.endObject(Kind.MAP);
            case START_ARRAY -> out.beginObject(Kind.ARRAY, null);
            case END_ARRAY -> out.endObject(Kind.ARRAY);
            case KEY -> out.key(textOf(m, in.key(), in));
            case STRING -> out.scalar(textOf(m, in.shortString(ErrorCode.BAD_JSON, "a note's string"), in));
            case NUMBER -> out.scalar(in.number(m));
            case TRUE -> out.scalar(Word.TRUE);
            case FALSE -> out.scalar(Word.FALSE);
            case NULL -> out.scalar(Word.NULL);
        }
    }

    private static long textOf(Mutator m, String string, GraphSource in) {
        if (string.length() > MAX_BYTES) {
            throw tooLong(in);
        }
        return Text.of(m, string);
    }

    private static StoreException tooLong(GraphSource in) {
        return in.error(ErrorCode.LIMIT_EXCEEDED, "a note may have at most " + MAX_BYTES + " bytes");
    }
}
