package dev.rootset.gc.space;

import dev.rootset.gc.MarkProcedure;
import java.util.Objects;
import java.util.function.LongUnaryOperator;

/** An object as a mark procedure sees it. {@code wordAt} reads the word at an address. */
public record ObjectWords(long object, long count, LongUnaryOperator wordAt) implements MarkProcedure.Words {
    @Override
    public long get(long index) {
        return wordAt.applyAsLong(object + Objects.checkIndex(index, count) * Long.BYTES);
    }
}
