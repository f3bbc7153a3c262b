package dev.rootset.gc.plan.langdupont;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.moving.Chunk;
import dev.rootset.gc.moving.Marker;
import dev.rootset.gc.moving.Sweeper;
import dev.rootset.gc.moving.ToSpace;
import dev.rootset.gc.plan.moving.MovingPlan;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.PlanContext;
import dev.rootset.gc.runtime.PlanTraits;
import java.util.ArrayList;
import java.util.List;

/** Marks and sweeps all segments but one, which it copies. */
public final class LangDupontPlan extends MovingPlan {
    static final int SEGMENTS = 8;

    // The one whose turn is next comes first. Large objects are in none.
    private final List<List<Chunk>> segments = new ArrayList<>();
    private final List<Chunk> large = new ArrayList<>();

    public LangDupontPlan(PlanContext context) {
        super(context, PlanTraits.moving(SEGMENTS + 1).stoppingTheWorld().compactingIn(SEGMENTS));
        for (int segment = 0; segment < SEGMENTS; segment++) {
            segments.add(new ArrayList<>());
        }
    }

    @Override
    protected void run(Cycle cycle) {
        Trace trace = new Trace();
        cycle.pause("mark-and-copy", () -> {
            context.weak().freezeHold();
            deal(turnNursery(cycle));
            cleanCards();
            segments.getFirst().forEach(chunk -> space.table().setStamp(chunk, trace.fromStamp));
            forwardRoots(trace::reach);
            visitHeld(NO_LIMIT, trace::reach);
            trace.marker.grey().drain(NO_LIMIT);
            trace.marker.grey().release();
            verify(object -> trace.marker.isWhite(object) || space.hasMoved(object));
            context.weak().condemn(trace.marker::isWhite);
            context.weak().followMoves(space::newAddress);
            return true;
        });
        settleWeakTable(cycle);
        long emptiedBytes =
                segments.removeFirst().stream().mapToLong(space::free).sum();
        cycle.reclaimed(emptiedBytes - trace.spare.copiedBytes());
        sweep(new Sweeper(space, cycle::reclaimed));
        segments.add(trace.spare.close());
        survivors = new ArrayList<>(large);
        segments.forEach(survivors::addAll);
    }

    /** Adds new chunks to the segments that have less than their share, so that all stay of one size. */
    private void deal(List<Chunk> young) {
        List<Chunk> small = new ArrayList<>();
        young.forEach(chunk -> (chunk.isLarge() ? large : small).add(chunk));
        long totalBytes = Chunk.pageBytes(small)
                + segments.stream().mapToLong(Chunk::pageBytes).sum();
        int dealt = 0;
        for (List<Chunk> segment : segments) {
            for (long bytes = Chunk.pageBytes(segment);
                    dealt < small.size() && bytes * SEGMENTS < totalBytes;
                    dealt++) {
                segment.add(small.get(dealt));
                bytes += small.get(dealt).pageBytes();
            }
        }
    }

    private void sweep(Sweeper sweeper) {
        large.removeIf(chunk -> !sweeper.sweep(chunk));
        // What goes into the holes of the segments that were compacted last stays in place longest.
        for (List<Chunk> segment : segments.reversed()) {
            segment.removeIf(chunk -> !sweeper.sweep(chunk));
            segment.forEach(space::recycle);
        }
    }

    private final class Trace {
        final long fromStamp = space.newStamps(2);
        final ToSpace spare = new ToSpace(space, fromStamp + 1, false);
        final Marker marker = new Marker(space, fromStamp + 1, this::fix);

        long reach(long word) {
            if (space.stampOf(word) != fromStamp) {
                marker.shade(word);
                return word;
            }
            if (!space.hasMoved(word)) {
                marker.grey().push(spare.copy(word));
            }
            return space.newAddress(word);
        }

        private void fix(long slot, long target) {
            long reached = reach(target);
            if (reached != target) {
                Memory.store(slot, reached);
            }
        }
    }
}
