package dev.rootset.gc;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Which words of an object the collector follows. Equal layouts are the same instance. */
public final class Layout {
    /** How many different layouts a process may have. Each keeps pages of its own, so few are better. */
    public static final int MAX_LAYOUTS = 256;

    /** The ways in which the collector treats an object. */
    public enum Kind {
        /** Any word may be a pointer. */
        CONSERVATIVE,
        /** No word is a pointer. */
        POINTER_FREE,
        /** The layout says which words are pointers. */
        TYPED,
        /** Scanned conservatively, and never reclaimed. */
        UNCOLLECTABLE
    }

    private static final List<Layout> KNOWN = new ArrayList<>();

    /** Any word may be a pointer, to an object's start or into it. Moving collectors refuse it. */
    public static final Layout CONSERVATIVE = intern(Kind.CONSERVATIVE, 1, 1);

    /** No word is a pointer. */
    public static final Layout POINTER_FREE = intern(Kind.POINTER_FREE, 0, 1);

    /** Typed: each word is either the address of an object's start, or a value outside {@code [1, 2^56)}. */
    public static final Layout REFERENCES = intern(Kind.TYPED, 1, 1);

    /** Like {@link #CONSERVATIVE}, but the object is a root and is never reclaimed. Moving collectors refuse it. */
    public static final Layout UNCOLLECTABLE = intern(Kind.UNCOLLECTABLE, 1, 1);

    private final int id;
    private final Kind kind;
    private final long pointerBits;
    private final int words;
    private final @Nullable MarkProcedure procedure;

    private Layout(int id, Kind kind, long pointerBits, int words, @Nullable MarkProcedure procedure) {
        this.procedure = procedure;
        this.id = id;
        this.kind = kind;
        this.pointerBits = pointerBits;
        this.words = words;
    }

    /**
     * A typed layout of {@code words} words, from 1 to 64, which repeats in a longer object. Word {@code i} is as
     * {@link #REFERENCES} says if bit {@code i} is set, and otherwise holds any value.
     *
     * @throws IllegalStateException if that would make more than {@link #MAX_LAYOUTS}
     */
    public static Layout typed(long pointerBits, int words) {
        if (words < 1 || words > Long.SIZE || Long.SIZE - Long.numberOfLeadingZeros(pointerBits) > words) {
            throw new IllegalArgumentException(
                    "pointer bits " + Long.toBinaryString(pointerBits) + " do not describe 1 to 64 words: " + words);
        }
        if (pointerBits == 0) {
            return POINTER_FREE;
        }
        return Long.bitCount(pointerBits) == words ? REFERENCES : intern(Kind.TYPED, pointerBits, words);
    }

    /**
     * A layout whose pointers a procedure finds. Its kind is {@link Kind#CONSERVATIVE}: any word may matter, what the
     * procedure reports may point into an object or at none, and moving collectors refuse it. Equal procedures give the
     * same layout. Once a heap has such an object, its barrier records every store, not only those of addresses.
     *
     * @throws IllegalStateException if that would make more than {@link #MAX_LAYOUTS}
     */
    public static Layout marked(MarkProcedure procedure) {
        return intern(Kind.CONSERVATIVE, 1, 1, Objects.requireNonNull(procedure));
    }

    private static Layout intern(Kind kind, long pointerBits, int words) {
        return intern(kind, pointerBits, words, null);
    }

    private static synchronized Layout intern(
            Kind kind, long pointerBits, int words, @Nullable MarkProcedure procedure) {
        for (Layout known : KNOWN) {
            if (known.kind == kind
                    && known.pointerBits == pointerBits
                    && known.words == words
                    && Objects.equals(known.procedure, procedure)) {
                return known;
            }
        }
        if (KNOWN.size() == MAX_LAYOUTS) {
            throw new IllegalStateException("a process may have at most " + MAX_LAYOUTS + " layouts");
        }
        Layout layout = new Layout(KNOWN.size(), kind, pointerBits, words, procedure);
        KNOWN.add(layout);
        return layout;
    }

    /** A number below {@link #MAX_LAYOUTS} that no other layout in this process has. */
    public int id() {
        return id;
    }

    public Kind kind() {
        return kind;
    }

    /** The mark procedure, or null unless the layout is {@link #marked}. */
    public @Nullable MarkProcedure procedure() {
        return procedure;
    }

    /** Whether the collector looks at word {@code index} of an object. */
    public boolean follows(long index) {
        return (words == 1 ? pointerBits : pointerBits >>> (index % words) & 1) != 0;
    }

    @Override
    public String toString() {
        if (procedure != null) {
            return "MARKED(" + id + ")";
        }
        return kind == Kind.TYPED ? "TYPED(" + Long.toBinaryString(pointerBits) + ", " + words + ")" : kind.name();
    }
}
