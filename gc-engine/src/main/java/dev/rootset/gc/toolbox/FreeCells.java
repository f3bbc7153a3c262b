package dev.rootset.gc.toolbox;

import dev.rootset.gc.Layout;
import dev.rootset.gc.space.CellSpace;
import dev.rootset.gc.space.Pages;
import dev.rootset.gc.space.SizeClasses;
import dev.rootset.gc.space.SpanTable;
import dev.rootset.gc.space.Sweep;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * Freed objects, waiting to be used again. Guarded by the {@link Registry}'s lock.
 *
 * <p>To the collector they are still objects, which hold nothing, and it reclaims them once nothing points at them. So
 * freeing races with no marker or sweeper, and a dangling pointer always leads to a cell of its own layout and size.
 */
final class FreeCells {
    /** Objects of one shape can stand in for each other. */
    record Shape(Layout layout, long cellBytes, boolean heldNearStart) {
        static Shape forRequest(Layout layout, long bytes, boolean heldNearStart) {
            return bytes > SizeClasses.MAX_CELL_BYTES
                    ? new Shape(layout, Pages.needed(bytes) << Pages.SHIFT, heldNearStart)
                    : new Shape(layout, SizeClasses.cellBytes(SizeClasses.of((int) bytes)), false);
        }

        static Shape of(CellSpace space, long object) {
            long bytes = space.bytesOf(object);
            long lastPage = space.spans().descriptor(object + bytes - 1);
            return new Shape(space.layoutOf(object), bytes, SpanTable.ignoresPointers(lastPage));
        }
    }

    private final Map<Shape, ArrayDeque<Long>> lists = new HashMap<>();
    private final Set<Long> uncollectable = new HashSet<>();

    void add(Shape shape, long object, boolean reusable) {
        if (reusable) {
            lists.computeIfAbsent(shape, _ -> new ArrayDeque<>()).push(object);
        }
        if (shape.layout().kind() == Layout.Kind.UNCOLLECTABLE) {
            uncollectable.add(object);
        }
    }

    /** A cell, which may be condemned, or 0. */
    long take(Shape shape) {
        ArrayDeque<Long> list = lists.get(shape);
        Long object = list == null ? null : list.poll();
        if (object == null) {
            return 0;
        }
        uncollectable.remove(object);
        return object;
    }

    /** Before marking: makes freed uncollectable objects ordinary ones, which no longer fit their shape. */
    void releaseUncollectable(CellSpace space) {
        uncollectable.forEach(space::blacken);
        uncollectable.clear();
        lists.keySet().removeIf(shape -> shape.layout().kind() == Layout.Kind.UNCOLLECTABLE);
    }

    void dropCondemned(Sweep sweep) {
        lists.values().forEach(list -> list.removeIf(sweep::condemns));
        lists.values().removeIf(ArrayDeque::isEmpty);
    }
}
