package dev.rootset.store.effect;

import dev.rootset.gc.Frame;
import dev.rootset.gc.KeyRanges;
import dev.rootset.gc.Mutator;
import dev.rootset.store.conflict.Keys;
import dev.rootset.store.conflict.WriteRecorder;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;

/** Makes the changes to the feed of finalizer events and to the claims on them. Each method may run {@code step}. */
record FeedEditor(Tables tables, WriteRecorder written, Runnable step) {
    /** Passing over a run of deaths that has no finalizer costs about this fraction of a change. */
    private static final int RUNS_PER_STEP = 64;

    /** Turns the finalizers of dead objects into events, numbered from {@code firstEvent}. Returns how many. */
    long announce(KeyRanges dead, long firstEvent) {
        if (tables.size(Tables.FINALIZERS) == 0) {
            return 0;
        }
        Announcer announcer = new Announcer(firstEvent);
        dead.forEach(announcer);
        if (announcer.nextEvent > firstEvent) {
            written.write(Keys.EVENTS);
        }
        return announcer.nextEvent - firstEvent;
    }

    void acknowledgeThrough(long event) {
        written.write(Keys.EVENTS);
        written.write(Keys.UNCLAIMED);
        for (long left = tables.upperBound(Tables.CLAIMS, event); left > 0; left--) {
            unclaimAt(0);
            step.run();
        }
        for (long left = tables.upperBound(Tables.EVENTS, event); left > 0; left--) {
            tables.removeAt(Tables.EVENTS, 0);
            step.run();
        }
    }

    void acknowledge(long event) {
        long claim = tables.indexOf(Tables.CLAIMS, event);
        if (claim >= 0) {
            unclaimAt(claim);
        } else {
            written.write(Keys.UNCLAIMED);
        }
        tables.remove(Tables.EVENTS, event);
    }

    void claim(long lease, long event) {
        new Leases(tables).claim(lease, event);
        written.write(Keys.leaseContents(lease));
        written.write(Keys.UNCLAIMED);
    }

    /** Returns the events of a lease that is about to end to the feed. */
    void releaseClaims(long lease) {
        Mutator m = tables.mutator();
        try (Frame events = m.frame()) {
            events.push(new Leases(tables).claimed(lease));
            if (events.get(0) != Word.EMPTY) {
                written.write(Keys.EVENTS);
                written.write(Keys.UNCLAIMED);
            }
            for (long i = Tree.size(m, events.get(0)) - 1; i >= 0; i--) {
                tables.remove(Tables.CLAIMS, Tree.get(m, events.get(0), i, 0));
                step.run();
            }
        }
    }

    private void unclaimAt(long index) {
        long lease = tables.at(Tables.CLAIMS, index, 1);
        new Leases(tables).unclaim(lease, tables.at(Tables.CLAIMS, index, 0));
        written.write(Keys.leaseContents(lease));
    }

    /**
     * Turns the finalizers in each run of dead serials into events. It adds no finalizer's key to the write set: no
     * transaction can name a dead object, so none can conflict.
     */
    private final class Announcer implements KeyRanges.Visitor {
        private long nextEvent;
        // No serial from the end of the last run up to this one has a finalizer.
        private long nextWithFinalizer;
        private long runs;

        Announcer(long firstEvent) {
            nextEvent = firstEvent;
        }

        @Override
        public void run(long from, long to) {
            while (nextWithFinalizer < to) {
                long index = tables.lowerBound(Tables.FINALIZERS, Word.ofInteger(from));
                boolean any = index < tables.size(Tables.FINALIZERS);
                nextWithFinalizer = any ? Word.integer(tables.at(Tables.FINALIZERS, index, 0)) : Long.MAX_VALUE;
                if (nextWithFinalizer < to) {
                    long note = tables.at(Tables.FINALIZERS, index, 1);
                    tables.put(Tables.EVENTS, Word.ofInteger(nextEvent++), Word.ofInteger(nextWithFinalizer), note);
                    tables.removeAt(Tables.FINALIZERS, index);
                }
                step.run();
            }
            if (++runs % RUNS_PER_STEP == 0) {
                step.run();
            }
        }
    }
}
