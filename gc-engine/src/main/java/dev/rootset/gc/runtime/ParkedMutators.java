package dev.rootset.gc.runtime;

import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The frame lists of mutators that have parked with frames open: 64 places, and a further block if need be. */
final class ParkedMutators {
    private final AtomicLong taken = new AtomicLong();
    private final @Nullable FrameList[] members = new FrameList[Long.SIZE];
    private final AtomicReference<@Nullable ParkedMutators> next = new AtomicReference<>();

    /** Called by a running mutator. */
    void add(FrameList frames) {
        ParkedMutators block = this;
        while (true) {
            long bits = block.taken.get();
            int place = Long.numberOfTrailingZeros(~bits);
            if (place == Long.SIZE) {
                block = block.successor();
            } else if (block.taken.compareAndSet(bits, bits | 1L << place)) {
                block.members[place] = frames;
                frames.enrolled(block, place);
                return;
            }
        }
    }

    void remove(int place) {
        members[place] = null;
        taken.addAndGet(-(1L << place));
    }

    /** Mutators may come and go meanwhile. The argument saves a pause from making a lambda. */
    <T> void forEach(T argument, BiConsumer<FrameList, T> visitor) {
        for (ParkedMutators block = this; block != null; block = block.next.get()) {
            for (long bits = block.taken.get(); bits != 0; bits &= bits - 1) {
                FrameList frames = block.members[Long.numberOfTrailingZeros(bits)];
                if (frames != null) {
                    visitor.accept(frames, argument);
                }
            }
        }
    }

    private ParkedMutators successor() {
        ParkedMutators known = next.get();
        if (known != null) {
            return known;
        }
        ParkedMutators fresh = new ParkedMutators();
        ParkedMutators winner = next.compareAndExchange(null, fresh);
        return winner != null ? winner : fresh;
    }
}
