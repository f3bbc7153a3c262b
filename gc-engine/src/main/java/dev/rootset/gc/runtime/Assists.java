package dev.rootset.gc.runtime;

import dev.rootset.gc.StallCause;
import java.util.function.BooleanSupplier;

/**
 * Makes mutators do some of a cycle's work at their safepoints, in short slices. After each slice a mutator is left
 * alone for long enough to keep its configured share of the time, so the share holds in any few milliseconds. The
 * collectors that move objects are exempt: their to-space fills up unless scanning keeps pace with allocation. So is a
 * cycle that is overdue, since running slowly throughout is better than standing still at the limit.
 */
final class Assists {
    // How many writes a mutator makes between two slices of help, when so much is written that a cycle cannot end.
    private static final int WRITES_PER_HELP = 64;

    // However overdue a cycle is, a mutator owes it only one slice for so many bytes of its own allocation.
    private static final int BYTES_PER_SLICE = 4096;

    private final Engine engine;
    private final BooleanSupplier help;

    Assists(Engine engine) {
        this.engine = engine;
        help = () -> {
            engine.plan().help();
            return true;
        };
    }

    /** Does whatever work the context's holder owes. The holder calls it at a safepoint. */
    void offer(AllocationContext context) {
        long allocatedBytes = context.unassistedBytes;
        if (allocatedBytes > 0 && (isRested(context) || engine.plan().isOverdue())) {
            context.unassistedBytes = 0;
            if (engine.plan().wantsAssist()) {
                work(context, () -> assist(allocatedBytes));
            }
        }
        if (engine.world().writersMustHelp()) {
            context.due = true;
            if (context.writes - context.writesHelpedFor >= WRITES_PER_HELP) {
                context.writesHelpedFor = context.writes;
                if (isRested(context)) {
                    work(context, help);
                }
            }
        }
    }

    private boolean assist(long allocatedBytes) {
        Plan plan = engine.plan();
        boolean worked = plan.assist(allocatedBytes);
        boolean more = worked;
        for (long owed = allocatedBytes - BYTES_PER_SLICE; more && owed > 0; owed -= BYTES_PER_SLICE) {
            more = plan.isOverdue() && !engine.world().wantsMutators() && plan.assist(0);
        }
        return worked;
    }

    private boolean isRested(AllocationContext context) {
        return engine.traits().moves() || System.nanoTime() - context.restsUntilNanos >= 0;
    }

    private void work(AllocationContext context, BooleanSupplier work) {
        long start = System.nanoTime();
        try {
            engine.stalls().time(StallCause.ASSIST, work);
        } catch (RuntimeException | Error e) {
            // The work that this mutator held is lost, so the cycle could never end.
            engine.end(e);
            throw e;
        }
        long now = System.nanoTime();
        context.restsUntilNanos = now + engine.restNanosAfter(now - start);
    }
}
