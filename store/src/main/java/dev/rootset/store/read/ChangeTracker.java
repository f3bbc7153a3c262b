package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.conflict.Keys;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.graph.GraphSink;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Node;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Follows the view of one read from revision to revision, and serializes the objects that are new in it. One thread at a time. */
public final class ChangeTracker implements AutoCloseable {
    private final ReadPlan plan;
    private final RequestBudget budget;

    // All as of the last step. There is no graph before the first, or after one that found no object.
    private @Nullable ViewGraph graph;
    private Set<Long> way = Set.of();
    private long start;
    private long boundRevision;
    private long revision;
    private long newest;
    private long clearedDigest;

    /** The value after a restart is read a moment later, so it may show weak references cleared that the graph has not. */
    private boolean valueMayBeAhead;

    /** What a step has found. */
    public sealed interface Step {}

    /** The view starts at another value, or at none that has changes. The transaction has read all that it depends on. */
    public record Restarted() implements Step {}

    /**
     * The view has moved on.
     *
     * @param objects null if none is new
     * @param shift null if the transaction has read all that the view depends on
     */
    public record Advanced(
            String etag, @Nullable Chunks objects, @Nullable Shift shift) implements Step {}

    /** The objects that the view has come to depend on, and then ceased to. They last as long as the transaction. */
    public record Shift(LongSet entered, LongArray left) {}

    /** What it keeps between steps is charged to {@code budget}. */
    public ChangeTracker(ReadPlan plan, RequestBudget budget) {
        this.plan = plan;
        this.budget = budget;
    }

    /**
     * Moves to a transaction's revision, or refuses as the read would. A safepoint.
     *
     * @param changed the {@link Keys} of the view that were written since the last step, or null if they are not known
     * @param answer pays for the serialized objects
     */
    public Step advance(Transaction txn, @Nullable LongSet changed, Scratch answer) {
        ViewGraph old = graph;
        graph = null;
        try {
            return advance(txn, old, changed, answer);
        } finally {
            if (old != null && !old.equals(graph)) {
                old.close();
            }
        }
    }

    @Override
    public void close() {
        if (graph != null) {
            graph.close();
            graph = null;
        }
    }

    private Step advance(Transaction txn, @Nullable ViewGraph old, @Nullable LongSet changed, Scratch answer) {
        Mutator m = txn.mutator();
        Frame value = m.frame();
        value.push(plan.top(txn));
        long bound = txn.newestRead();
        value.set(0, plan.follow(txn, value.get(0)));
        if (!Node.isObject(m, value.get(0))) {
            return new Restarted();
        }
        long newestOfWay = txn.newestRead();
        Set<Long> oldWay = way;
        way = new HashSet<>();
        txn.readWriteSet().reads().forEach(way::add);
        long serial = txn.handle(value.get(0));
        Etags.Scope scope = plan.scope(plan.total(txn, value.get(0)));
        boolean goesOn = old != null
                && serial == start
                && (bound == boundRevision || !scope.path().isEmpty());
        ViewStep step = new ViewStep(txn, scope.style(), serial, revision);
        boolean followed = goesOn
                && old != null
                && changed != null
                && !valueMayBeAhead
                && !old.isWasteful()
                && !changed.anyMatch(key -> !Keys.isSerial(key) || oldWay.contains(key))
                && step.follow(old, changed);
        ViewGraph now = followed && old != null ? old : new ViewGraph(budget);
        graph = now;
        if (!followed) {
            newest = Math.max(newestOfWay, step.rebuild(goesOn ? old : null, now));
            clearedDigest = step.weakTargets.clearedDigest();
        }
        valueMayBeAhead = !goesOn && now.livingTargets.size() > 0;
        start = serial;
        boundRevision = bound;
        revision = txn.state().revision();
        if (!goesOn) {
            if (budget.isOverdrawn()) {
                // A watch cannot take its turn past the pool as a request does, since it may stay for ever.
                throw new StoreException(
                        ErrorCode.UNAVAILABLE,
                        "the server has no memory left to follow the changes of so large a view; watch a part of it, or raise -Xmx");
            }
            return new Restarted();
        }
        LongArray news = stillInView(txn, step, now);
        return new Advanced(
                Etags.of(txn, scope, newest, clearedDigest),
                news.size() == 0
                        ? null
                        : serialize(new Walk.Source(txn, scope.style(), step.weakTargets), news, value, answer),
                followed ? new Shift(step.entered, offTheWay(txn, step.left)) : null);
    }

    private LongArray stillInView(Transaction txn, ViewStep step, ViewGraph now) {
        LongArray news = new LongArray(txn.scratch());
        for (long i = 0; i < step.news.size(); i++) {
            if (now.contains(step.news.get(i))) {
                news.add(step.news.get(i));
                newest = Math.max(newest, step.revisionOf(step.news.get(i)));
            }
            txn.safepoint();
        }
        return news;
    }

    private LongArray offTheWay(Transaction txn, LongArray serials) {
        LongArray others = new LongArray(txn.scratch());
        for (long i = 0; i < serials.size(); i++) {
            if (!way.contains(serials.get(i))) {
                others.add(serials.get(i));
            }
            txn.safepoint();
        }
        return others;
    }

    private Chunks serialize(Walk.Source source, LongArray news, Frame value, Scratch answer) {
        Transaction txn = source.txn();
        GraphEncoding encoding = source.style().format() == Format.TABLE ? plan.encoding() : JsonEncoding.INSTANCE;
        Chunks chunks = new Chunks(answer);
        try (Scratch pass = txn.newScratch()) {
            GraphSink out = encoding.sink(txn, pass, Renderer.SEND_BYTES, (bytes, length) -> {
                if (chunks.sizeBytes() + length > txn.limits().responseBytes()) {
                    throw Walk.tooLarge(txn.limits());
                }
                chunks.append(Arrays.copyOf(bytes, length), length);
            });
            new ObjectsWalk(source, out, pass, news).serialize(value.get(0));
            out.output().drain();
            return chunks;
        } catch (IOException e) {
            throw new AssertionError("changes are serialized in memory", e);
        }
    }
}
