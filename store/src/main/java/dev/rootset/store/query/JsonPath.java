package dev.rootset.store.query;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.txn.Transaction;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A parsed JSONPath query (RFC 9535). It is immutable, and belongs to no heap. */
public final class JsonPath {
    private final String text;
    private final Query query;
    private final List<Slot> slots;

    private JsonPath(String text, Query query, List<Slot> slots) {
        this.text = text;
        this.query = query;
        this.slots = slots;
    }

    /**
     * Parses a query and checks its types.
     *
     * @throws StoreException {@link ErrorCode#BAD_QUERY}, with the cause and its column, counted in code points from 1
     */
    public static JsonPath parse(String text) {
        QueryParser parser = new QueryParser(text);
        Query query = parser.whole();
        return new JsonPath(text, query, parser.slots());
    }

    /**
     * Finds the matches with the value {@code start} as {@code $}. A safepoint.
     *
     * @throws StoreException {@link ErrorCode#LIMIT_EXCEEDED} for too much work, or too large a regular expression
     */
    public void evaluate(Transaction txn, long start, Matches matches) {
        run(txn, start, null, matches);
    }

    /**
     * Like {@link #evaluate}, with the map from the names of the roots that have a prefix to their values as {@code $}.
     * It is for read transactions only, and the names do not enter the read set.
     */
    public void evaluateOnRoots(Transaction txn, String prefix, Matches matches) {
        run(txn, Containers.ROOTS, new RootRange(txn, prefix), matches);
    }

    /** The text that was parsed. */
    @Override
    public String toString() {
        return text;
    }

    private void run(Transaction txn, long start, @Nullable RootRange roots, Matches matches) {
        try (Evaluation evaluation = new Evaluation(txn, roots)) {
            evaluation.begin(start, slots);
            new Walker(evaluation).report(query, matches);
        }
    }
}
