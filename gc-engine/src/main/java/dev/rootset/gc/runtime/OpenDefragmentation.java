package dev.rootset.gc.runtime;

import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.managed.Defragmentation;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.space.CellSpace;
import org.jspecify.annotations.Nullable;

/** A {@link Defragmentation} of the heap's cell space. Where the collector moves objects itself, it chooses nothing. */
final class OpenDefragmentation implements Defragmentation {
    private final Engine engine;
    private final Mutator mutator;
    private final @Nullable CellSpace space;
    private final long startNanos = System.nanoTime();
    private long pageBytes;

    OpenDefragmentation(Engine engine, Mutator mutator, boolean thorough) {
        this.engine = engine;
        this.mutator = BorrowedMutator.running(mutator, engine);
        space = engine.plan().cellSpace();
        if (space != null) {
            pageBytes = space.partlyFree().withholdSparse(thorough, mutator::poll);
        }
    }

    @Override
    public long pageBytes() {
        return pageBytes;
    }

    @Override
    public boolean isChosen(long word) {
        return space != null
                && engine.reservation().contains(word)
                && space.partlyFree().isWithheld(word);
    }

    @Override
    public long copy(long object) {
        if (space == null || space.objectAt(object) != object) {
            throw new IllegalArgumentException("no chosen object starts at 0x" + Long.toHexString(object));
        }
        Layout layout = space.layoutOf(object);
        long bytes = space.bytesOf(object);
        long copy = mutator.allocateNow(layout, bytes);
        if (layout.kind() == Layout.Kind.POINTER_FREE) {
            Memory.copy(object, copy, bytes);
        } else {
            mutator.copyWords(object, 0, copy, 0, (int) (bytes / Long.BYTES));
        }
        return copy;
    }

    @Override
    public void repoint(long key, long copy) {
        engine.weak().forward(key, key + 1, _ -> copy);
    }

    @Override
    public void close() {
        if (space != null) {
            // The heap may have been closed, and its tables unmapped.
            engine.world().whileOpen(space.partlyFree()::stopWithholding);
            engine.idleWatch().defragmented(System.nanoTime() - startNanos, pageBytes);
        }
    }
}
