package dev.rootset.cluster.wire;

import dev.rootset.cluster.wire.proto.CycleProto;
import dev.rootset.cluster.wire.proto.FiguresProto;
import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.HeapStats;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.heap.ServedHeap;

/** Converts a heap's figures, and the report of a collection, to their messages and back. */
public final class Statistics {
    private Statistics() {}

    public static CycleProto toProto(CycleReport report) {
        return CycleProto.newBuilder()
                .setKind(report.kind().name())
                .setReclaimedBytes(report.reclaimedBytes())
                .setReapedKeys(report.reapedKeys())
                .setPauseNanos(report.pauseNanos())
                .setDurationNanos(report.durationNanos())
                .build();
    }

    public static CycleReport toReport(CycleProto from) {
        return new CycleReport(
                Values.toConstant(CycleKind.class, from.getKind()),
                from.getReclaimedBytes(),
                from.getReapedKeys(),
                from.getPauseNanos(),
                from.getDurationNanos());
    }

    public static FiguresProto toProto(ServedHeap.Figures figures) {
        StoredHeap.Stats stats = figures.stats();
        return FiguresProto.newBuilder()
                .setRevision(stats.revision())
                .setObjects(stats.objects())
                .setRoots(stats.roots())
                .setLeases(stats.leases())
                .setPendingEvents(figures.pendingEvents())
                .setPageBytes(figures.pageBytes())
                .setEvictableRoots(figures.evictableRoots())
                .setEvictedRoots(figures.evictedRoots())
                .setWatchAnswers(figures.watchAnswers())
                .setUsedBytes(stats.memory().usedBytes())
                .setLiveBytes(stats.memory().liveBytes())
                .setCommittedBytes(stats.memory().committedBytes())
                .setMaxBytes(stats.memory().maxBytes())
                .setAllocatedBytes(stats.memory().allocatedBytes())
                .setReclaimedBytes(stats.memory().reclaimedBytes())
                .setMinorCycles(stats.memory().minorCycles())
                .setFullCycles(stats.memory().fullCycles())
                .setCollectorCpuNanos(stats.memory().collectorCpuNanos())
                .setPauseCount(stats.pauses().count())
                .setPauseTotalNanos(stats.pauses().totalNanos())
                .setPauseMaxNanos(stats.pauses().maxNanos())
                .setPauseP50Nanos(stats.pauses().p50Nanos())
                .setPauseP99Nanos(stats.pauses().p99Nanos())
                .build();
    }

    public static ServedHeap.Figures toFigures(FiguresProto from) {
        HeapStats memory = new HeapStats(
                from.getUsedBytes(),
                from.getLiveBytes(),
                from.getCommittedBytes(),
                from.getMaxBytes(),
                from.getAllocatedBytes(),
                from.getReclaimedBytes(),
                from.getMinorCycles(),
                from.getFullCycles(),
                from.getCollectorCpuNanos());
        StoredHeap.Pauses pauses = new StoredHeap.Pauses(
                from.getPauseCount(),
                from.getPauseTotalNanos(),
                from.getPauseMaxNanos(),
                from.getPauseP50Nanos(),
                from.getPauseP99Nanos());
        StoredHeap.Stats stats = new StoredHeap.Stats(
                from.getRevision(), from.getObjects(), from.getRoots(), from.getLeases(), memory, pauses);
        return new ServedHeap.Figures(
                stats,
                from.getPendingEvents(),
                from.getPageBytes(),
                from.getEvictableRoots(),
                from.getEvictedRoots(),
                from.getWatchAnswers());
    }
}
