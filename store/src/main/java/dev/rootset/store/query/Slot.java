package dev.rootset.store.query;

import dev.rootset.gc.Mutator;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;

/** Describes a word that an evaluation makes once and keeps in a frame, where the query finds it by its index. */
sealed interface Slot {
    /** What a slot holds until a result is kept there. No value is this word. */
    long UNSET = Word.EMPTY;

    /** The word that the slot starts with. */
    long make(Mutator m);

    record OfString(String string) implements Slot {
        @Override
        public long make(Mutator m) {
            return Text.of(m, string);
        }
    }

    record OfNumber(String notation) implements Slot {
        @Override
        public long make(Mutator m) {
            return Numbers.of(m, notation.toCharArray(), 0, notation.length());
        }
    }

    record OfImmediate(long word) implements Slot {
        @Override
        public long make(Mutator m) {
            return word;
        }
    }
}
