package dev.rootset.gc.runtime;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.pace.DefragmentationPolicy;
import dev.rootset.gc.pace.IdlePolicy;
import dev.rootset.gc.space.CellSpace;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Looks at a heap a few times a second, from one thread for all heaps. It collects and gives back pages as the {@link
 * IdlePolicy} says, and asks the heap's owner to defragment it as the {@link DefragmentationPolicy} says.
 */
final class IdleWatch {
    private static final long PERIOD_MILLIS = 250;
    private static final ScheduledThreadPoolExecutor TIMER = newTimer();

    /** Where drops are reported, allocation counts as one once it reaches this, or an eighth of the live data. */
    private static final long MIN_BULK_BYTES = 4 << 20;

    private final Engine engine;
    private final IdlePolicy policy = new IdlePolicy(System.nanoTime());
    private final DefragmentationPolicy defragmentation = new DefragmentationPolicy(System.nanoTime());
    private final AtomicLong drops = new AtomicLong();
    private volatile @Nullable Future<?> ticks;
    private volatile boolean dropsAreReported;
    private volatile @Nullable Runnable defragmenter;
    private volatile long allocatedAtDropBytes;

    IdleWatch(Engine engine) {
        this.engine = engine;
    }

    void start() {
        ticks = TIMER.scheduleWithFixedDelay(
                () -> engine.world().whileOpen(this::tick), PERIOD_MILLIS, PERIOD_MILLIS, TimeUnit.MILLISECONDS);
    }

    void stop() {
        Future<?> running = ticks;
        if (running != null) {
            running.cancel(false);
        }
    }

    void awaitReportedDrops() {
        dropsAreReported = true;
    }

    void whenFragmented(Runnable request) {
        defragmenter = request;
    }

    /** Notes that something which the mutators' counts do not show may have made garbage. */
    void noteDrop() {
        drops.incrementAndGet();
    }

    void fullCycleBegan() {
        AllocationContexts.Activity activity = engine.world().contexts().activity();
        allocatedAtDropBytes = activity.allocatedBytes();
        policy.fullCycleBegan(counts(activity));
    }

    void cycleEnded(Cycle.Outcome outcome) {
        if (outcome.report().kind() == CycleKind.FULL) {
            policy.fullCycleEnded(System.nanoTime(), outcome.cpuNanos());
        }
    }

    void defragmented(long nanos, long wastedBytes) {
        defragmentation.ended(System.nanoTime(), nanos, wastedBytes);
    }

    private void tick() {
        if (engine.cycles().isBusy()) {
            return;
        }
        long now = System.nanoTime();
        AllocationContexts.Activity activity = engine.world().contexts().activity();
        long liveBytes = engine.statistics().liveBytes();
        if (activity.allocatedBytes() - allocatedAtDropBytes >= Math.max(MIN_BULK_BYTES, liveBytes / 8)) {
            allocatedAtDropBytes = activity.allocatedBytes();
            noteDrop();
        }
        if (policy.shouldCollect(now, counts(activity))) {
            engine.cycles().startUnlessBusy(CycleKind.FULL);
            return;
        }
        engine.keepFreePages(policy.freePagesWanted(now, activity.allocatedBytes()));
        CellSpace space = engine.plan().cellSpace();
        Runnable request = defragmenter;
        if (space != null
                && request != null
                && defragmentation.isTimeToLook(now)
                && defragmentation.isDue(now, space.partlyFree().measureWaste(), liveBytes)) {
            request.run();
        }
    }

    private IdlePolicy.MutationCounts counts(AllocationContexts.Activity activity) {
        long unreported = dropsAreReported ? 0 : activity.allocatedBytes() + activity.writes();
        return new IdlePolicy.MutationCounts(
                unreported + drops.get(), engine.roots().frameDrops());
    }

    private static ScheduledThreadPoolExecutor newTimer() {
        ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(
                1,
                Thread.ofPlatform()
                        .name("rootset-gc-idle")
                        .daemon()
                        .inheritInheritableThreadLocals(false)
                        .factory());
        timer.setRemoveOnCancelPolicy(true);
        timer.setKeepAliveTime(5, TimeUnit.SECONDS);
        timer.allowCoreThreadTimeOut(true);
        return timer;
    }
}
