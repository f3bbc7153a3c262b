package dev.rootset.service.console;

import dev.rootset.store.budget.RequestBudget;
import java.util.ArrayDeque;
import java.util.List;

/** The longest event of each tenth of the last minute's seconds. Its size does not depend on how many there were. */
final class Timeline {
    private static final long SLOT_NANOS = 100_000_000;
    private static final int SLOTS = 600;
    private static final int MARK_BYTES = 40;

    /** An event, dated by its age, since the browser's clock is not ours. */
    record Mark(String phase, double ageSeconds, double seconds) {}

    private record Event(String phase, long slot, long nanos) {}

    private final ArrayDeque<Event> events = new ArrayDeque<>();

    synchronized void add(String phase, long nanos, long nowNanos) {
        long slot = Math.floorDiv(nowNanos, SLOT_NANOS);
        Event last = events.peekLast();
        // A thread may have read the clock before another that got here first.
        if (last != null && last.slot >= slot) {
            if (nanos > last.nanos) {
                events.removeLast();
                events.add(new Event(phase, last.slot, nanos));
            }
            return;
        }
        if (events.size() == SLOTS) {
            events.removeFirst();
        }
        events.add(new Event(phase, slot, nanos));
    }

    /** Oldest first. They are charged to the request's budget. */
    synchronized List<Mark> marks(long nowNanos) {
        RequestBudget.current().chargeHeap((long) events.size() * MARK_BYTES);
        long expired = Math.floorDiv(nowNanos, SLOT_NANOS) - SLOTS;
        return events.stream()
                .filter(event -> event.slot > expired)
                .map(event -> new Mark(event.phase, (nowNanos - event.slot * SLOT_NANOS) / 1e9, event.nanos / 1e9))
                .toList();
    }
}
