package dev.rootset.bench.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.rootset.bench.engine.offheap.OffHeap;
import dev.rootset.bench.engine.onheap.OnHeap;
import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Workload;
import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Settings;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import java.nio.file.Path;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class SmokeTest {
    private static final Jobs JOBS = new Jobs(true);

    static Stream<Job> jobsWithPeers() {
        return Stream.of(JOBS.gcbench(2), JOBS.larson(), JOBS.window(), JOBS.churn(1));
    }

    @ParameterizedTest
    @MethodSource("jobsWithPeers")
    void aMovingHeapAndPlainObjectsAgree(Job job) {
        assertThat(checksum(job)).isEqualTo(OnHeap.workload(job).iterate()).isPositive();
    }

    @Test
    void theProverTellsATautologyFromWhatIsNot() {
        assertThat(checksum(JOBS.rewriting())).isPositive();
    }

    @Test
    void forkedSubjectsReportTheirFigures(@TempDir Path out) throws Exception {
        Report report = new Report("splay");
        Path checkout = Path.of(System.getProperty("rootset.checkout"));
        Settings settings = new Settings(checkout, checkout, out, 0, true, null, Set.of());
        Subjects subjects = new Subjects(settings, report);
        subjects.add("Rootset", subjects.rootset(JOBS.splay()));
        subjects.add("bdwgc", subjects.bdwgc(JOBS.splay(), 1));
        subjects.addJvms("", JOBS.splay());
        subjects.run(1);

        var timed =
                report.figures("time_ms").stream().map(Report.Figure::subject).toList();
        assertThat(timed).contains("Rootset", "G1", "ZGC");
        assumeFalse(report.table().contains("bdwgc was skipped"), "needs a C compiler and libgc-dev");
        assertThat(timed).contains("bdwgc");
    }

    private static long checksum(Job job) {
        try (Heap heap = Heap.create(HeapConfig.of(job.heapBytes()).withCollector("cheney"))) {
            Workload workload = OffHeap.workload(heap, job);
            long checksum = workload.iterate();
            workload.finish();
            return checksum;
        }
    }
}
