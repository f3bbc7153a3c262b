package dev.rootset.gc.runtime;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.pace.IdlePolicy;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Looks at a heap a few times a second, from one thread for all heaps, and does what the {@link IdlePolicy} says. */
final class IdleWatch {
    private static final long PERIOD_MILLIS = 250;
    private static final ScheduledThreadPoolExecutor TIMER = newTimer();

    private final Engine engine;
    private final IdlePolicy policy = new IdlePolicy(System.nanoTime());
    private final AtomicLong drops = new AtomicLong();
    private volatile @Nullable Future<?> ticks;

    IdleWatch(Engine engine) {
        this.engine = engine;
    }

    void start() {
        ticks = TIMER.scheduleWithFixedDelay(this::tick, PERIOD_MILLIS, PERIOD_MILLIS, TimeUnit.MILLISECONDS);
    }

    void stop() {
        Future<?> running = ticks;
        if (running != null) {
            running.cancel(false);
        }
    }

    /** Something other than a running mutator may have made garbage. */
    void noteDrop() {
        drops.incrementAndGet();
    }

    /** In a full cycle's first pause. */
    void fullCycleBegan() {
        policy.fullCycleBegan(stirs());
    }

    void cycleEnded(CycleReport report) {
        if (report.kind() == CycleKind.FULL) {
            policy.fullCycleEnded(System.nanoTime(), report.durationNanos());
        }
    }

    private void tick() {
        IdlePolicy.Action action = policy.decide(System.nanoTime(), stirs());
        if (action == IdlePolicy.Action.COLLECT) {
            engine.cycles().startUnlessBusy(CycleKind.FULL);
        } else if (action == IdlePolicy.Action.SHRINK && !engine.cycles().isBusy()) {
            engine.world().whileOpen(() -> engine.trim(0));
        }
    }

    private IdlePolicy.Stirs stirs() {
        World.Activity activity = engine.world().activity();
        return new IdlePolicy.Stirs(
                activity.allocatedBytes() + activity.writes() + drops.get(),
                engine.roots().frameDrops());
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
