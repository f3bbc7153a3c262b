package dev.rootset.gc.runtime;

import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The frame lists of mutators that have parked with frames open: 64 places, and a further roster if need be. */
final class Roster {
    private final AtomicLong taken = new AtomicLong();
    private final @Nullable FrameList[] members = new FrameList[Long.SIZE];
    private final AtomicReference<@Nullable Roster> next = new AtomicReference<>();

    /** Called by a running mutator, so never during a pause. */
    void add(FrameList frames) {
        Roster roster = this;
        while (true) {
            long bits = roster.taken.get();
            int place = Long.numberOfTrailingZeros(~bits);
            if (place == Long.SIZE) {
                roster = roster.successor();
            } else if (roster.taken.compareAndSet(bits, bits | 1L << place)) {
                roster.members[place] = frames;
                frames.enrolled(roster, place);
                return;
            }
        }
    }

    void remove(int place) {
        members[place] = null;
        taken.addAndGet(-(1L << place));
    }

    /** In a pause. Parked mutators may close meanwhile. */
    void forEach(Consumer<FrameList> visitor) {
        for (Roster roster = this; roster != null; roster = roster.next.get()) {
            for (long bits = roster.taken.get(); bits != 0; bits &= bits - 1) {
                FrameList frames = roster.members[Long.numberOfTrailingZeros(bits)];
                if (frames != null) {
                    visitor.accept(frames);
                }
            }
        }
    }

    private Roster successor() {
        Roster known = next.get();
        if (known != null) {
            return known;
        }
        Roster fresh = new Roster();
        Roster winner = next.compareAndExchange(null, fresh);
        return winner != null ? winner : fresh;
    }
}
