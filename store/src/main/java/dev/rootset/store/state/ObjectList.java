package dev.rootset.store.state;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Word;
import java.util.function.LongConsumer;

/** A cell that lists objects, or {@link Word#EMPTY} for none. */
public final class ObjectList {
    private ObjectList() {}

    /**
     * Lists {@code count} words of a spool, from {@code from} on and {@code stride} apart.
     *
     * @param step runs after each, and may be a safepoint
     */
    public static long of(Mutator m, Spool objects, long from, long count, int stride, Runnable step) {
        if (count == 0) {
            return Word.EMPTY;
        }
        try (Frame list = m.frame()) {
            list.push(Cell.allocate(m, Cell.header(Cell.OTHER, 0, count), Math.toIntExact(count)));
            for (long i = 0; i < count; i++) {
                m.store(list.get(0), 1 + i, objects.get(from + i * stride));
                step.run();
            }
            return list.get(0);
        }
    }

    public static long size(Mutator m, long list) {
        return list == Word.EMPTY ? 0 : Cell.payload(m.load(list, 0));
    }

    public static long get(Mutator m, long list, long index) {
        return m.load(list, 1 + index);
    }

    /** Visits each object. The visitor may be a safepoint. */
    public static void forEach(Mutator m, long list, LongConsumer visitor) {
        if (list == Word.EMPTY) {
            return;
        }
        try (Frame held = m.frame()) {
            held.push(list);
            for (long i = 0, size = size(m, list); i < size; i++) {
                visitor.accept(get(m, held.get(0), i));
            }
        }
    }
}
