package dev.rootset.store.query;

import dev.rootset.gc.Frame;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Word;
import java.util.List;
import java.util.function.LongPredicate;

/**
 * Applies the segments of a query, depth first: each node that a segment selects goes through all the later segments
 * before the next is selected. That gives the RFC's order, and no list of nodes is ever built.
 *
 * <p>The queries inside a filter run on top of the same trail, and have left it again before a match is reported. The
 * private methods that return a boolean return whether the sink wants more, and all of them are safepoints.
 */
final class Walker {
    private final Evaluation evaluation;
    private final Containers containers;
    private final Work work;
    private final Frame stack;
    private final Trail trail;
    private final Filters filters;

    Walker(Evaluation evaluation) {
        this.evaluation = evaluation;
        this.containers = evaluation.containers;
        this.work = evaluation.work;
        this.stack = evaluation.stack;
        this.trail = evaluation.newTrail();
        this.filters = new Filters(evaluation, this);
    }

    /** Reports the matches of the whole query. A safepoint. */
    void report(Query query, Matches matches) {
        TrailPointer pointer = new TrailPointer(evaluation, trail);
        walk(
                query,
                stack.get(Evaluation.START),
                value -> matches.accept(value == Containers.ROOTS ? Word.NONE : value, pointer));
    }

    /** Gives a sink the matches of a query from a value on, until it returns false. A safepoint. */
    void walk(Query query, long start, LongPredicate sink) {
        apply(query.segments(), 0, start, sink);
    }

    /** Applies the segments from {@code at} on to a value. */
    private boolean apply(List<Segment> segments, int at, long value, LongPredicate sink) {
        if (at == segments.size()) {
            return sink.test(value);
        }
        Segment segment = segments.get(at);
        Kind kind = containers.kindOf(value);
        if (kind == null || !segment.reads(kind)) {
            return true;
        }
        long level = trail.push(kind, containers.open(value));
        boolean more = segment.descendant()
                ? descend(segments, at, value == Containers.ROOTS ? 0 : Node.identity(evaluation.m, value), sink)
                : select(segments, at, sink);
        trail.leave(level);
        return more;
    }

    /** Applies a segment's selectors to the innermost container and, in preorder, once to each that it reaches. */
    private boolean descend(List<Segment> segments, int at, long startIdentity, LongPredicate sink) {
        long outermost = trail.depth() - 1;
        try (Scratch scratch = evaluation.txn.newScratch()) {
            LongSet visited = new LongSet(scratch);
            visited.add(startIdentity);
            while (select(segments, at, sink)) {
                trail.moveTo(trail.depth() - 1, Trail.BEFORE_FIRST);
                if (!enterNextUnvisited(outermost, visited)) {
                    return true;
                }
            }
            return false;
        }
    }

    /** Moves the trail into the next container in preorder, and returns whether there is one. */
    private boolean enterNextUnvisited(long outermost, LongSet visited) {
        for (long level = trail.depth() - 1; level >= outermost; level--) {
            Kind kind = trail.kind(level);
            long size = containers.size(kind, trail.body(level));
            for (long index = trail.index(level) + 1; index < size; index++) {
                work.step();
                long child = containers.valueAt(kind, trail.body(level), index);
                Kind childKind = containers.kindOf(child);
                if (childKind != null && visited.add(Node.identity(evaluation.m, child))) {
                    trail.moveTo(level, index);
                    trail.push(childKind, containers.open(child));
                    return true;
                }
            }
            trail.leave(level);
            evaluation.txn.safepoint();
        }
        return false;
    }

    /** Applies a segment's selectors to the innermost container. */
    private boolean select(List<Segment> segments, int at, LongPredicate sink) {
        long level = trail.depth() - 1;
        Kind kind = trail.kind(level);
        List<Selector> selectors = segments.get(at).selectors();
        boolean more = true;
        for (int i = 0; more && i < selectors.size(); i++) {
            work.step();
            more = switch (selectors.get(i)) {
                case Selector.Single single -> {
                    long index = containers.indexOf(single, kind, trail.body(level), evaluation.slots);
                    yield index < 0 || child(segments, at, index, sink);
                }
                case Selector.Wildcard _ -> range(segments, at, 0, containers.size(kind, trail.body(level)), 1, sink);
                case Selector.Slice slice -> {
                    long size = kind == Kind.ARRAY ? containers.size(kind, trail.body(level)) : 0;
                    long first = slice.clamp(slice.start(), size);
                    yield range(segments, at, first, slice.clamp(slice.end(), size), slice.step(), sink);
                }
                case Selector.Filter filter -> filter(segments, at, filter.condition(), sink);
            };
        }
        return more;
    }

    private boolean range(List<Segment> segments, int at, long first, long end, long step, LongPredicate sink) {
        for (long index = first; step > 0 ? index < end : step < 0 && index > end; index += step) {
            work.step();
            if (!child(segments, at, index, sink)) {
                return false;
            }
        }
        return true;
    }

    private boolean filter(List<Segment> segments, int at, Logical condition, LongPredicate sink) {
        long level = trail.depth() - 1;
        Kind kind = trail.kind(level);
        long size = containers.size(kind, trail.body(level));
        int current = stack.push(Word.NONE);
        boolean more = true;
        for (long index = 0; more && index < size; index++) {
            stack.set(current, containers.valueAt(kind, trail.body(level), index));
            if (filters.holds(condition, current)) {
                trail.moveTo(level, index);
                more = apply(segments, at + 1, stack.get(current), sink);
            }
        }
        stack.truncate(current);
        return more;
    }

    /** Applies the later segments to a child of the innermost container. */
    private boolean child(List<Segment> segments, int at, long index, LongPredicate sink) {
        long level = trail.depth() - 1;
        trail.moveTo(level, index);
        return apply(segments, at + 1, containers.valueAt(trail.kind(level), trail.body(level), index), sink);
    }
}
