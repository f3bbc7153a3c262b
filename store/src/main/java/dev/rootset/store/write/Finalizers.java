package dev.rootset.store.write;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.effect.Change;
import dev.rootset.store.effect.Draft;
import dev.rootset.store.effect.Footprint;
import dev.rootset.store.json.JsonInput;
import dev.rootset.store.json.JsonOutput;
import dev.rootset.store.json.TextBuilder;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.io.IOException;
import tools.jackson.core.JsonToken;

/** Puts and deletes finalizers. A note is kept as JSON text: it has no objects, and refers to none. */
final class Finalizers {
    private static final int MAX_NOTE_BYTES = 64 << 10;

    private Finalizers() {}

    /** Gives the object in a slot of the stack the note at the input. A safepoint. */
    static void put(Request request, int slot) {
        request.grows();
        long note = note(request.m, request.decoding().in());
        long object = request.stack.get(slot);
        request.draft.change(Change.PUT_FINALIZER, object, note, Word.NULL);
        if (!Node.isFresh(request.m, object)) {
            request.draft.footprint().write(Footprint.finalizer(Node.number(request.m, object)));
        }
    }

    static void delete(Request request, String id) {
        Draft draft = request.draft;
        request.setResult(draft.snapshot().require(id));
        long serial = Node.number(request.m, request.result());
        draft.footprint().read(Footprint.finalizer(serial));
        if (draft.snapshot().tables().indexOf(Tables.FINALIZERS, Word.ofInteger(serial)) < 0) {
            throw new StoreException(ErrorCode.NO_SUCH_FINALIZER, id + " has no finalizer");
        }
        draft.footprint().write(Footprint.finalizer(serial));
        draft.change(Change.DELETE_FINALIZER, Word.ofInteger(serial), Word.NULL, Word.NULL);
    }

    /** Spells the value at the input again, without white space. */
    private static long note(Mutator m, JsonInput in) {
        JsonOutput out = new JsonOutput(m, MAX_NOTE_BYTES + 1, (bytes, length) -> {
            throw tooLong(in);
        });
        TextBuilder text = new TextBuilder(m);
        try {
            int depth = 0;
            boolean needsComma = false;
            for (JsonToken token = in.token(); ; token = in.next()) {
                if (needsComma && !token.isStructEnd()) {
                    out.put(',');
                }
                spell(m, in, out, text);
                out.checkpoint();
                needsComma = !token.isStructStart() && token != JsonToken.PROPERTY_NAME;
                depth += token.isStructStart() ? 1 : token.isStructEnd() ? -1 : 0;
                if (depth == 0) {
                    return Text.of(m, out.buffer(), 0, (int) out.length(), false);
                }
            }
        } catch (IOException e) {
            throw new AssertionError("a note is spelled in memory", e);
        }
    }

    private static void spell(Mutator m, JsonInput in, JsonOutput out, TextBuilder text) throws IOException {
        switch (in.token()) {
            case PROPERTY_NAME -> out.key(Text.of(m, in.name()), false);
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> out.ascii(in.numberText());
            case VALUE_STRING -> {
                long[] chars = {0};
                in.string((part, offset, length) -> {
                    chars[0] += length;
                    if (chars[0] > MAX_NOTE_BYTES) {
                        throw tooLong(in);
                    }
                    text.accept(part, offset, length);
                });
                out.scalar(text.finish());
            }
            default -> out.ascii(in.token().asString());
        }
    }

    private static StoreException tooLong(JsonInput in) {
        return in.error(ErrorCode.LIMIT_EXCEEDED, "a note may have at most " + MAX_NOTE_BYTES + " bytes");
    }
}
