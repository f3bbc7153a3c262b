package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.ADMIN;
import static dev.rootset.service.access.Access.READ;
import static dev.rootset.v1.CycleKind.CYCLE_KIND_FULL;
import static dev.rootset.v1.CycleKind.CYCLE_KIND_MINOR;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.HeapStats;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.v1.CollectRequest;
import dev.rootset.v1.CollectResponse;
import dev.rootset.v1.GetStatsRequest;
import dev.rootset.v1.ListRetainersRequest;
import dev.rootset.v1.ListRetainersResponse;
import dev.rootset.v1.Retainer;
import dev.rootset.v1.RootsetGrpc;
import dev.rootset.v1.Stats;
import dev.rootset.v1.WhyRequest;
import dev.rootset.v1.WhyResponse;
import java.util.regex.Pattern;

/** The gRPC methods for the collector: reachability, cycles and figures. */
final class CollectorMethods {
    private static final double NANOS_PER_SECOND = 1e9;

    /** Finds lone surrogates. A regex sees a pair as one code point, so it does not match those. */
    private static final Pattern SURROGATE = Pattern.compile("\\p{Cs}");

    private final Store store;

    CollectorMethods(Store store) {
        this.store = store;
    }

    void bindTo(Methods methods) {
        methods.unary(RootsetGrpc.getWhyMethod(), READ, WhyRequest::getHeap, this::why);
        methods.unary(RootsetGrpc.getListRetainersMethod(), READ, ListRetainersRequest::getHeap, this::retainers);
        methods.unary(RootsetGrpc.getCollectMethod(), ADMIN, CollectRequest::getHeap, this::collect);
        methods.unary(RootsetGrpc.getGetStatsMethod(), READ, GetStatsRequest::getHeap, this::stats);
    }

    private WhyResponse why(WhyRequest request) {
        StoredHeap.Reach reach = store.heap(request.getHeap()).why(request.getId());
        if (reach == null) {
            return WhyResponse.getDefaultInstance();
        }
        return WhyResponse.newBuilder()
                .setReachable(true)
                .setRoot(Fields.orEmpty(reach.root()))
                .setLease(Fields.orEmpty(reach.lease()))
                .setPath(SURROGATE.matcher(reach.path()).replaceAll("\uFFFD"))
                .build();
    }

    private ListRetainersResponse retainers(ListRetainersRequest request) {
        var retainers = store.heap(request.getHeap()).retainers(Fields.pageSize(request.getLimit()));
        return ListRetainersResponse.newBuilder()
                .addAllRetainers(Answers.fitting(retainers, CollectorMethods::retainer))
                .build();
    }

    private CollectResponse collect(CollectRequest request) {
        CycleKind kind = switch (request.getKind()) {
            case CYCLE_KIND_UNSPECIFIED, CYCLE_KIND_FULL -> CycleKind.FULL;
            case CYCLE_KIND_MINOR -> CycleKind.MINOR;
            case UNRECOGNIZED -> throw new StoreException(ErrorCode.BAD_PARAMETER, "kind is unknown");
        };
        CycleReport report = store.heap(request.getHeap()).collect(kind);
        return CollectResponse.newBuilder()
                .setKind(report.kind() == CycleKind.FULL ? CYCLE_KIND_FULL : CYCLE_KIND_MINOR)
                .setReclaimedObjects(report.reapedKeys())
                .setReclaimedBytes(report.reclaimedBytes())
                .setPauseSeconds(report.pauseNanos() / NANOS_PER_SECOND)
                .setDurationSeconds(report.durationNanos() / NANOS_PER_SECOND)
                .build();
    }

    private Stats stats(GetStatsRequest request) {
        ServedHeap.Figures figures = ((ServedHeap) store.heap(request.getHeap())).figures();
        StoredHeap.Stats stats = figures.stats();
        HeapStats memory = stats.memory();
        StoredHeap.Pauses pauses = stats.pauses();
        return Stats.newBuilder()
                .setRevision(stats.revision())
                .setObjects(stats.objects())
                .setRoots(stats.roots())
                .setLeases(stats.leases())
                .setPendingEvents(figures.pendingEvents())
                .setEvictableRoots(figures.evictableRoots())
                .setEvictedRoots(figures.evictedRoots())
                .setUsedBytes(memory.usedBytes())
                .setLiveBytes(memory.liveBytes())
                .setCommittedBytes(memory.committedBytes())
                .setMaxBytes(memory.maxBytes())
                .setAllocatedBytes(memory.allocatedBytes())
                .setReclaimedBytes(memory.reclaimedBytes())
                .setCollections(Stats.Collections.newBuilder()
                        .setMinor(memory.minorCycles())
                        .setFull(memory.fullCycles()))
                .setPauses(Stats.Pauses.newBuilder()
                        .setCount(pauses.count())
                        .setTotalSeconds(pauses.totalNanos() / NANOS_PER_SECOND)
                        .setMaxSeconds(pauses.maxNanos() / NANOS_PER_SECOND)
                        .setP50Seconds(pauses.p50Nanos() / NANOS_PER_SECOND)
                        .setP99Seconds(pauses.p99Nanos() / NANOS_PER_SECOND))
                .build();
    }

    private static Retainer retainer(StoredHeap.Retainer retainer) {
        Retainer.Builder answer = Retainer.newBuilder().setRetainedBytes(retainer.retainedBytes());
        if (retainer.root() == null && retainer.lease() == null) {
            // The store counts the events in place of objects, and their objects are dead.
            return answer.setPendingEvents(retainer.retainedObjects()).build();
        }
        return answer.setRoot(Fields.orEmpty(retainer.root()))
                .setLease(Fields.orEmpty(retainer.lease()))
                .setRetainedObjects(retainer.retainedObjects())
                .build();
    }
}
