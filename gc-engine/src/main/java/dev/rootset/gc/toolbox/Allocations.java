package dev.rootset.gc.toolbox;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.space.CellSpace;
import dev.rootset.gc.toolbox.FreeCells.Shape;
import dev.rootset.gc.toolbox.Toolbox.Option;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Allocating, freeing and resizing. */
final class Allocations {
    private static final Set<String> OWN_CLASSES = Set.of(Allocations.class.getName(), Toolbox.class.getName());
    // More than any heap holds, and small enough to round up.
    private static final long MAX_BYTES = 1L << 62;

    final FreeCells freeCells = new FreeCells();

    private final Registry registry;
    private final CellSpace space;
    private final boolean ignoringFree;
    private final boolean debugging;
    private final boolean recordingSites;

    Allocations(Registry registry, List<Option> options) {
        this.registry = registry;
        space = registry.space;
        ignoringFree = options.contains(Option.IGNORE_FREE);
        debugging = options.contains(Option.DEBUG);
        recordingSites = debugging || options.contains(Option.FIND_LEAKS);
    }

    long allocate(Mutator mutator, Layout layout, long bytes, boolean heldNearStart) {
        long ownBytes = ownBytes(layout, bytes);
        long neededBytes = debugging ? ownBytes + Guards.MIN_BYTES : ownBytes;
        Shape shape = Shape.forRequest(layout, neededBytes, heldNearStart);
        StackTraceElement site = recordingSites ? callSite() : null;
        mutator.poll();
        long reused = registry.locked(mutator, () -> reuse(mutator, shape));
        long object = reused != 0 ? reused : mutator.allocate(layout, neededBytes);
        if (reused != 0) {
            // Freeing cleared the pointers, but a dangling one may have been written through since.
            clear(mutator, object, 0);
        } else if (shape.heldNearStart()) {
            space.spans().ignoreLaterPages(object);
        }
        if (site != null) {
            long guardTo = debugging ? Guards.write(object, ownBytes, shape.cellBytes()) : ownBytes;
            Entry.Origin origin = new Entry.Origin(site, bytes, ownBytes, guardTo);
            registry.locked(mutator, () -> registry.replace(object).origin = origin);
        }
        return object;
    }

    void free(Mutator mutator, long object) {
        registry.locked(mutator, () -> object != 0 && release(mutator, object));
    }

    long reallocate(Mutator mutator, long object, long bytes) {
        Shape shape = registry.locked(mutator, () -> {
            checkGuard(registry.check(mutator, object));
            return Shape.of(space, object);
        });
        long ownBytes = ownBytes(shape.layout(), bytes);
        if (!recordingSites && ownBytes <= shape.cellBytes() && ownBytes >= shape.cellBytes() / 2) {
            clear(mutator, object, ownBytes);
            return object;
        }
        long resized;
        try (Frame frame = mutator.frame()) {
            frame.push(object);
            resized = allocate(mutator, shape.layout(), bytes, shape.heldNearStart());
        }
        return registry.locked(mutator, () -> move(mutator, object, resized, ownBytes));
    }

    private long move(Mutator mutator, long object, long resized, long ownBytes) {
        Entry old = registry.claim(mutator, object);
        long bytes = Math.min(ownBytes, old.origin == null ? space.bytesOf(object) : old.origin.guardFrom());
        if (space.layoutOf(object).kind() == Layout.Kind.POINTER_FREE) {
            Memory.copy(object, resized, bytes);
        } else {
            for (long index = 0; index < bytes / Long.BYTES; index++) {
                mutator.store(resized, index, mutator.load(object, index));
            }
        }
        if (old.finalizer != null) {
            Entry entry = registry.claim(mutator, resized);
            entry.finalizer = old.finalizer;
            entry.order = old.order;
            old.finalizer = null;
        }
        release(mutator, object);
        return resized;
    }

    private boolean release(Mutator mutator, long object) {
        Entry entry = registry.claim(mutator, object);
        checkGuard(entry);
        if (ignoringFree) {
            return false;
        }
        entry.freed = true;
        entry.link = null;
        entry.finalizer = null;
        Shape shape = Shape.of(space, object);
        if (shape.layout().kind() != Layout.Kind.POINTER_FREE) {
            clear(mutator, object, 0);
        }
        freeCells.add(shape, object, !debugging);
        registry.engine.noteDrop();
        return true;
    }

    private long reuse(Mutator mutator, Shape shape) {
        long object;
        do {
            object = freeCells.take(shape);
        } while (object != 0 && !registry.revive(mutator, object));
        registry.forget(object);
        return object;
    }

    /** Zeroes an object from an offset on. Pointers must go through the barrier, which may be keeping a snapshot. */
    private void clear(Mutator mutator, long object, long fromOffset) {
        long bytes = space.bytesOf(object);
        if (space.layoutOf(object).kind() == Layout.Kind.POINTER_FREE) {
            Memory.zero(object + fromOffset, bytes - fromOffset);
            return;
        }
        for (long index = fromOffset / Long.BYTES; index < bytes / Long.BYTES; index++) {
            if (mutator.load(object, index) != 0) {
                mutator.store(object, index, 0);
            }
        }
    }

    /** An object that may hold pointers consists of whole words. */
    private static long ownBytes(Layout layout, long bytes) {
        if (bytes < 0) {
            throw new IllegalArgumentException("a size cannot be negative: " + bytes);
        }
        boolean exact = layout.kind() == Layout.Kind.POINTER_FREE;
        long bounded = Math.min(bytes, MAX_BYTES);
        return exact ? bounded : (bounded + Long.BYTES - 1) & -Long.BYTES;
    }

    private static void checkGuard(@Nullable Entry entry) {
        Overwrite overwrite = entry == null ? null : Guards.check(entry);
        if (overwrite != null) {
            throw new IllegalStateException(overwrite.toString());
        }
    }

    private static StackTraceElement callSite() {
        return Objects.requireNonNull(StackWalker.getInstance()
                .walk(frames -> frames.filter(frame -> !OWN_CLASSES.contains(frame.getClassName()))
                        .findFirst()
                        .orElseThrow()
                        .toStackTraceElement()));
    }
}
