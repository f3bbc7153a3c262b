package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Word;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** One transaction's look at a view whose {@link ViewGraph} is of an earlier revision. Every method is a safepoint. */
final class ViewStep {
    /** The objects that have changed or come into view, and may have left it again. */
    final LongArray news;
    /** The objects that {@link #follow} has brought into view, and those that it has taken out. */
    final LongSet entered;

    final LongArray left;
    final WeakTargets weakTargets;

    private final Transaction txn;
    private final Mutator m;
    private final Style style;
    private final long start;
    private final long lastRevision;
    private final Frame body;
    private final LongArray found;

    /** {@code start} is the serial of the object that the view starts at, which the caller keeps alive. */
    ViewStep(Transaction txn, Style style, long start, long lastRevision) {
        this.txn = txn;
        this.m = txn.mutator();
        this.style = style;
        this.start = start;
        this.lastRevision = lastRevision;
        this.news = new LongArray(txn.scratch());
        this.entered = new LongSet(txn.scratch());
        this.left = new LongArray(txn.scratch());
        this.found = new LongArray(txn.scratch());
        this.weakTargets = new WeakTargets(txn, txn.scratch());
        this.body = m.frame();
        body.push(Word.NONE);
    }

    /** Walks the whole view into an empty graph, and returns the greatest revision that changed anything in it. */
    long rebuild(@Nullable ViewGraph old, ViewGraph graph) {
        news.clear();
        LongArray queue = new LongArray(txn.scratch());
        graph.link(0, start);
        queue.add(start);
        long newest = 0;
        long next = 0;
        for (int distance = 0; next < queue.size(); distance++) {
            for (long end = queue.size(); next < end; next++) {
                long serial = queue.get(next);
                long revision = scan(serial);
                newest = Math.max(newest, revision);
                graph.setEdges(serial, found, txn::safepoint);
                boolean cleared = noteWeakTargets(old, graph);
                if (old != null
                        && (cleared || revision > lastRevision || !old.contains(serial) || entered.contains(serial))) {
                    news.add(serial);
                }
                if (distance < style.depth()) {
                    linkFound(graph, serial, queue::add);
                }
            }
        }
        return newest;
    }

    /**
     * Brings a graph up to date, given the objects in it that may have changed. It costs what they and whatever enters
     * or leaves take. It returns false where that is not enough, and the graph is then good only for {@link #rebuild}.
     */
    boolean follow(ViewGraph graph, LongSet changed) {
        LongArray candidates = new LongArray(txn.scratch());
        changed.forEach(candidates::add);
        Spool pins = new Spool(m);
        List<Relinked> relinked = new ArrayList<>();
        for (long i = 0; i < candidates.size(); i++) {
            long serial = candidates.get(i);
            long object = entered.contains(serial) || !graph.contains(serial) ? Word.NONE : txn.find(serial);
            if (object == Word.NONE) {
                continue;
            }
            pins.add(object);
            if (scan(serial) <= lastRevision) {
                continue;
            }
            news.add(serial);
            ViewGraph.Edges old = graph.edgesOf(serial);
            if (graph.setEdges(serial, found, txn::safepoint)) {
                relinked.add(new Relinked(serial, old));
                if (style.depth() != Style.ANY_DEPTH || !addFound(graph, serial)) {
                    return false;
                }
            }
        }
        return dropOldEdges(graph, relinked) && !showsNewDeath(graph);
    }

    /**
     * Whether a changed object will be serialized with a weak reference that is newly cleared. A target can die after
     * the changes were collected, and the ETag must then count that death too.
     */
    private boolean showsNewDeath(ViewGraph graph) {
        for (long i = 0; i < news.size(); i++) {
            if (graph.contains(news.get(i))) {
                ViewGraph.Edges edges = graph.edgesOf(news.get(i));
                for (long j = 0; j < edges.count(); j++) {
                    long edge = graph.edgeAt(edges, j);
                    long target = ViewGraph.target(edge);
                    if (ViewGraph.isWeak(edge)
                            && graph.livingTargets.contains(target)
                            && !weakTargets.lives(target, false)) {
                        return true;
                    }
                    txn.safepoint();
                }
            }
        }
        return false;
    }

    /** The revision that last changed an object. */
    long revisionOf(long serial) {
        txn.forgetNewestRead();
        body.set(0, txn.body(txn.object(serial)));
        return txn.newestRead();
    }

    private record Relinked(long serial, ViewGraph.Edges old) {}

    /** Links what {@link #scan} has found, and all that this brings into view. False if it meets a weak reference. */
    private boolean addFound(ViewGraph graph, long from) {
        long next = news.size();
        for (long serial = from; ; ) {
            boolean anyWeak = linkFound(graph, serial, target -> {
                entered.add(target);
                news.add(target);
            });
            if (anyWeak || next == news.size()) {
                return !anyWeak;
            }
            serial = news.get(next++);
            scan(serial);
            graph.setEdges(serial, found, txn::safepoint);
        }
    }

    /**
     * Unlinks the edges that the changed objects had before. This comes after all new edges are linked, so that an
     * object that has only moved never leaves.
     */
    private boolean dropOldEdges(ViewGraph graph, List<Relinked> relinked) {
        LongArray doubtful = new LongArray(txn.scratch());
        for (Relinked each : relinked) {
            try (Scratch scratch = txn.newScratch()) {
                LongSet kept = new LongSet(scratch);
                ViewGraph.Edges now = graph.edgesOf(each.serial());
                for (long i = 0; i < now.count(); i++) {
                    kept.add(ViewGraph.target(graph.edgeAt(now, i)));
                    txn.safepoint();
                }
                if (!unlink(graph, each.serial(), each.old(), kept::contains, doubtful)) {
                    return false;
                }
            }
        }
        for (long next = 0; next < left.size(); next++) {
            long serial = left.get(next);
            if (!unlink(graph, serial, graph.edgesOf(serial), _ -> false, doubtful)) {
                return false;
            }
            graph.remove(serial);
        }
        for (long i = 0; i < doubtful.size(); i++) {
            if (graph.contains(doubtful.get(i))) {
                return false;
            }
        }
        return true;
    }

    private boolean unlink(
            ViewGraph graph, long from, ViewGraph.Edges edges, LongPredicate stillLinked, LongArray doubtful) {
        for (long i = 0; i < edges.count(); i++) {
            long edge = graph.edgeAt(edges, i);
            long to = ViewGraph.target(edge);
            if (ViewGraph.isWeak(edge)) {
                return false;
            } else if (graph.unlink(to)) {
                left.add(to);
            } else if (graph.parentOf(to) == from && !stillLinked.test(to)) {
                doubtful.add(to);
            }
            txn.safepoint();
        }
        return true;
    }

    /** Returns whether any of the edges is weak. */
    private boolean linkFound(ViewGraph graph, long from, LongConsumer cameIntoView) {
        boolean anyWeak = false;
        for (long i = 0; i < found.size(); i++) {
            long edge = found.get(i);
            anyWeak |= ViewGraph.isWeak(edge);
            if (!ViewGraph.isWeak(edge) && graph.link(from, ViewGraph.target(edge))) {
                cameIntoView.accept(ViewGraph.target(edge));
            }
            txn.safepoint();
        }
        return anyWeak;
    }

    /** Returns whether a weak reference that {@link #scan} has found is newly cleared. */
    private boolean noteWeakTargets(@Nullable ViewGraph old, ViewGraph graph) {
        boolean cleared = false;
        for (long i = 0; i < found.size(); i++) {
            long target = ViewGraph.target(found.get(i));
            if (ViewGraph.isWeak(found.get(i))) {
                if (weakTargets.lives(target, false)) {
                    graph.livingTargets.add(target);
                } else {
                    cleared |= old != null && old.livingTargets.contains(target);
                }
            }
        }
        return cleared;
    }

    /** Puts an object's edges in {@link #found}, and returns the revision that last changed it. */
    private long scan(long serial) {
        found.clear();
        Kind kind = Node.kind(m, txn.object(serial));
        long revision = revisionOf(serial);
        Window window = serial == start ? style.window() : Window.ALL;
        long end = kind == Kind.BLOB ? 0 : window.end(Bodies.size(m, kind, body.get(0)));
        for (long i = window.offset(); i < end; i++) {
            long value = Bodies.valueAt(m, kind, body.get(0), i);
            int type = Cell.type(m, value);
            if (type == Cell.OBJECT || type == Cell.WEAK) {
                found.add(ViewGraph.edge(Node.number(m, value), type == Cell.WEAK));
            }
            txn.safepoint();
        }
        txn.safepoint();
        return revision;
    }
}
