package dev.rootset.store.read;

import dev.rootset.gc.Mutator;
import dev.rootset.store.Format;
import dev.rootset.store.graph.GraphKeys;
import dev.rootset.store.graph.GraphSink;
import dev.rootset.store.json.JsonRenderer;
import dev.rootset.store.query.Matches;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.Tables;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Output;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Renders a page of a query's matches. Each value is an answer of its own, with its own definitions and its own depth. */
final class MatchesRenderer extends Renderer implements AutoCloseable {
    private static final int MATCH_BYTES = 64;

    private final Style style;
    private final WeakTargets weakTargets;
    private final @Nullable String rootPrefix;
    private final List<String> paths = new ArrayList<>();
    private final Spool values;
    // Only if the map of roots is itself a match: its keys, and its values.
    private final List<String> rootNames = new ArrayList<>();
    private final Spool rootValues;
    private long toSkip;
    private boolean more;

    /** {@code rootPrefix} is null unless the query is on the map of roots. The style's window pages the matches. */
    MatchesRenderer(Transaction txn, Style style, WeakTargets weakTargets, @Nullable String rootPrefix) {
        super(txn);
        this.style = style;
        this.weakTargets = weakTargets;
        this.rootPrefix = rootPrefix;
        this.values = new Spool(txn.mutator());
        this.rootValues = new Spool(txn.mutator());
    }

    /** Runs the query, twice if the page is counted from the end, and keeps the page. A safepoint. */
    MatchesRenderer collect(Consumer<Matches> query) {
        long[] total = {0};
        if (style.window().offset() < 0) {
            query.accept((_, _) -> ++total[0] > 0);
        }
        toSkip = style.window().within(total[0]).offset();
        query.accept(this::take);
        return this;
    }

    @Override
    GraphSink sink(Scratch bytes, Output.Sink to) {
        return new JsonRenderer(txn, bytes, SEND_BYTES, to, style.format() != Format.PLAIN);
    }

    @Override
    Findings serialize(GraphSink sink, Scratch pass, boolean measuring) throws IOException {
        Pass each = new Pass((JsonRenderer) sink, measuring);
        each.out.punctuation("{\"matches\":[");
        for (int i = 0; i < paths.size(); i++) {
            each.out.punctuation(i == 0 ? "{" : ",{");
            each.place(paths.get(i));
            each.out.punctuation(",\"value\":");
            if (values.get(i) == Word.NONE) {
                each.roots();
            } else {
                each.value(values.get(i));
            }
            each.out.punctuation("}");
            each.out.safepoint();
        }
        each.out.punctuation("]}");
        return new Findings(each.lossy, each.partial, false);
    }

    @Override
    public void close() {
        values.close();
        rootValues.close();
    }

    private boolean take(long value, Supplier<String> pointer) {
        if (toSkip > 0) {
            toSkip--;
            return true;
        }
        more = paths.size() == style.window().limit();
        if (!more) {
            String path = pointer.get();
            txn.scratch().chargeHeap(MATCH_BYTES + 2L * path.length());
            paths.add(path);
            values.add(value);
            if (value == Word.NONE && rootNames.isEmpty()) {
                keepRoots(Objects.requireNonNull(rootPrefix));
            }
        }
        return !more;
    }

    private void keepRoots(String prefix) {
        Mutator m = txn.mutator();
        Tables tables = txn.tables();
        long end = tables.endOfRoots(Text.of(m, prefix));
        for (long index = tables.lowerBound(Tables.ROOTS, Text.of(m, prefix)); index < end; index++) {
            String name = Text.string(m, tables.at(Tables.ROOTS, index, 0));
            txn.scratch().chargeHeap(MATCH_BYTES + 2L * name.length());
            rootNames.add(name);
            rootValues.add(tables.at(Tables.ROOTS, index, Tables.ROOT_VALUE));
            txn.safepoint();
        }
    }

    private final class Pass {
        final JsonRenderer out;
        boolean lossy;
        boolean partial = more;
        private final Walk.Source source = new Walk.Source(txn, style.with(Window.ALL), weakTargets);
        private final boolean measuring;

        Pass(JsonRenderer out, boolean measuring) {
            this.out = out;
            this.measuring = measuring;
        }

        void place(String path) throws IOException {
            int rootEnd = 0;
            if (rootPrefix != null) {
                out.punctuation(path.isEmpty() ? "\"root\":null" : "\"root\":");
                if (!path.isEmpty()) {
                    Pointer pointer = new Pointer(path);
                    rootEnd = pointer.endOfStep(0);
                    out.string(pointer.step(0, rootEnd));
                }
                out.punctuation(",");
            }
            out.punctuation("\"path\":");
            out.string(path.substring(rootEnd));
        }

        void roots() throws IOException {
            out.punctuation("{");
            for (int i = 0; i < rootNames.size(); i++) {
                String name = rootNames.get(i);
                out.string(style.format() != Format.PLAIN && GraphKeys.dollars(name) > 0 ? "$" + name : name);
                out.punctuation(":");
                value(rootValues.get(i));
                out.safepoint();
            }
            out.punctuation("}");
        }

        void value(long value) throws IOException {
            if (!Word.isAddress(value)) {
                out.scalar(value);
                return;
            }
            try (Scratch scratch = txn.newScratch()) {
                Walk walk = Walk.of(source, out, scratch, measuring);
                walk.serialize(value);
                lossy |= walk.lossy;
                partial |= walk.partial;
            }
        }
    }
}
