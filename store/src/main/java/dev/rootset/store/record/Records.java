package dev.rootset.store.record;

import dev.rootset.gc.KeyRanges;
import dev.rootset.gc.Mutator;
import dev.rootset.store.effect.Draft;
import dev.rootset.store.effect.Edit;
import dev.rootset.store.effect.Steps;
import dev.rootset.store.value.Node;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;

/** Writes the three kinds of journal record. */
public final class Records {
    static final int WRITE = 1;
    static final int BEGIN = 2;
    static final int DEATHS = 3;

    private Records() {}

    /** The effects of a sealed draft, whose mutator must be running. */
    public static void write(Draft draft, long nowMillis, OutputStream to) throws IOException {
        Mutator m = draft.mutator();
        try (ValueWriter out = new ValueWriter(m, to)) {
            out.put(WRITE);
            out.unsigned(nowMillis);
            out.unsigned(draft.freshCount());
            for (long i = 0; i < draft.freshCount(); i++) {
                out.put(Node.kind(m, draft.fresh(i)).code());
                out.checkpoint();
            }
            for (long i = 0; i < draft.freshCount(); i++) {
                out.body(Node.kind(m, draft.fresh(i)), Node.rawBody(m, draft.fresh(i)));
            }
            steps(m, draft.edits(), out);
            steps(m, draft.changes(), out);
            out.drain();
        }
    }

    public static void begin(Mutator m, long epoch, long nowMillis, OutputStream to) throws IOException {
        try (ValueWriter out = new ValueWriter(m, to)) {
            out.put(BEGIN);
            out.unsigned(nowMillis);
            out.unsigned(epoch);
            out.drain();
        }
    }

    public static void deaths(Mutator m, KeyRanges serials, OutputStream to) throws IOException {
        try (ValueWriter out = new ValueWriter(m, to)) {
            out.put(DEATHS);
            long[] end = {0};
            serials.forEach((from, past) -> {
                out.unsigned(past - from);
                out.unsigned(from - end[0]);
                end[0] = past;
                try {
                    out.checkpoint();
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            });
            out.unsigned(0);
            out.drain();
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
    }

    private static void steps(Mutator m, Steps<?> steps, ValueWriter out) throws IOException {
        out.unsigned(steps.size());
        for (long step = 0; step < steps.size(); step++) {
            out.put(steps.code(step));
            out.value(steps.word(step, 0));
            out.value(steps.word(step, 1));
            if (Edit.REPLACE.equals(steps.kind(step))) {
                out.body(Node.kind(m, steps.word(step, 0)), steps.word(step, 2));
            } else {
                out.value(steps.word(step, 2));
            }
        }
    }
}
