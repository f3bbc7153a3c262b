package dev.rootset.service.rest;

import static dev.rootset.service.access.Access.ADMIN;
import static dev.rootset.service.access.Access.READ;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.HeapStats;
import dev.rootset.service.heaps.PageSize;
import dev.rootset.service.http.Call;
import dev.rootset.service.http.Route;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.heap.ServedHeap;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Running the collector, and asking what it knows. */
@Component
final class CollectorRoutes implements Route.Source {
    @Override
    public List<Route> routes() {
        return List.of(
                Route.inHeap("POST", "/gc", ADMIN, this::collect).taking("kind").lengthy(),
                Route.inHeap("GET", "/stats", READ, this::stats),
                Route.inHeap("GET", "/objects/{id}/why", READ, this::why).lengthy(),
                Route.inHeap("GET", "/retainers", READ, this::retainers)
                        .taking("limit")
                        .lengthy());
    }

    private void collect(Call call) throws IOException {
        boolean minor = "minor".equals(call.query().oneOf("kind", "full", "minor"));
        Fields.refuseAny(call);
        call.reply().json(Cycle.of(call.heap().collect(minor ? CycleKind.MINOR : CycleKind.FULL)));
    }

    private void stats(Call call) throws IOException {
        Stats stats = Stats.of(call.heap().figures());
        call.reply().revision(stats.revision()).json(stats);
    }

    private void why(Call call) throws IOException {
        call.reply().json(Why.of(call.heap().why(call.part("id"))));
    }

    private void retainers(Call call) throws IOException {
        List<StoredHeap.Retainer> retainers =
                call.heap().retainers(PageSize.of(call.query().count("limit")));
        call.reply()
                .json(Map.of("retainers", retainers.stream().map(Retainer::of).toList()));
    }

    private static double seconds(long nanos) {
        return nanos / 1e9;
    }

    private record Cycle(
            String kind, long reclaimedObjects, long reclaimedBytes, double pauseSeconds, double durationSeconds) {
        static Cycle of(CycleReport report) {
            return new Cycle(
                    report.kind().name().toLowerCase(Locale.ROOT),
                    report.reapedKeys(),
                    report.reclaimedBytes(),
                    seconds(report.pauseNanos()),
                    seconds(report.durationNanos()));
        }
    }

    private record Stats(
            long revision,
            long objects,
            long roots,
            long leases,
            long pendingEvents,
            long evictableRoots,
            long evictedRoots,
            long usedBytes,
            long liveBytes,
            long committedBytes,
            long maxBytes,
            long allocatedBytes,
            long reclaimedBytes,
            Cycles collections,
            Pauses pauses) {
        static Stats of(ServedHeap.Figures figures) {
            StoredHeap.Stats stats = figures.stats();
            HeapStats memory = stats.memory();
            return new Stats(
                    stats.revision(),
                    stats.objects(),
                    stats.roots(),
                    stats.leases(),
                    figures.pendingEvents(),
                    figures.evictableRoots(),
                    figures.evictedRoots(),
                    memory.usedBytes(),
                    memory.liveBytes(),
                    memory.committedBytes(),
                    memory.maxBytes(),
                    memory.allocatedBytes(),
                    memory.reclaimedBytes(),
                    new Cycles(memory.minorCycles(), memory.fullCycles()),
                    Pauses.of(stats.pauses()));
        }
    }

    private record Cycles(long minor, long full) {}

    private record Pauses(long count, double totalSeconds, double maxSeconds, double p50Seconds, double p99Seconds) {
        static Pauses of(StoredHeap.Pauses pauses) {
            return new Pauses(
                    pauses.count(),
                    seconds(pauses.totalNanos()),
                    seconds(pauses.maxNanos()),
                    seconds(pauses.p50Nanos()),
                    seconds(pauses.p99Nanos()));
        }
    }

    @JsonInclude(JsonInclude.Include.NON_NULL)
    private record Why(
            boolean reachable,
            @Nullable String root,
            @Nullable String lease,
            @Nullable String path) {
        static Why of(StoredHeap.@Nullable Reach reach) {
            return reach == null
                    ? new Why(false, null, null, null)
                    : new Why(true, reach.root(), reach.lease(), reach.path());
        }
    }

    @JsonInclude(JsonInclude.Include.NON_NULL)
    private record Retainer(
            @Nullable String root,
            @Nullable String lease,
            @Nullable Long pendingEvents,
            long retainedBytes,
            long retainedObjects) {
        static Retainer of(StoredHeap.Retainer retainer) {
            if (retainer.root() == null && retainer.lease() == null) {
                // The store counts the events in place of objects, and their objects are dead.
                return new Retainer(null, null, retainer.retainedObjects(), retainer.retainedBytes(), 0);
            }
            return new Retainer(
                    retainer.root(), retainer.lease(), null, retainer.retainedBytes(), retainer.retainedObjects());
        }
    }
}
