package dev.rootset.service.overload;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.rootset.service.Http;
import dev.rootset.service.ServerProcess;
import dev.rootset.service.Wire;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A server that exits if its Java heap of 128 MiB runs out, and a prober that asks for its liveness all the time. */
final class SmallServer implements AutoCloseable {
    /** Far fewer than it would allow, so that a crowd need not be huge. */
    static final int CONNECTIONS = 400;

    /** Far more than a probe needs, since other tests share the processors. */
    private static final Duration LONGEST_PROBE = Duration.ofSeconds(10);

    private final ServerProcess process;
    private final Http http;
    private final ScheduledExecutorService prober = Executors.newSingleThreadScheduledExecutor();
    private final Queue<String> failedProbes = new ConcurrentLinkedQueue<>();
    private int readLogChars;

    SmallServer(Path folder, String... flags) {
        // Two processors on any machine, and no timeout that could free what a test has made stall.
        Stream<String> common = Stream.of(
                "-Xmx128m",
                "-XX:ActiveProcessorCount=2",
                "--server.tomcat.connection-timeout=1h",
                "--rootset.limits.connections=" + CONNECTIONS);
        process = ServerProcess.start(
                folder, Stream.concat(common, Stream.of(flags)).toArray(String[]::new));
        http = process.http();
        var _ = prober.scheduleWithFixedDelay(this::probe, 0, 50, TimeUnit.MILLISECONDS);
    }

    Http http() {
        return http;
    }

    double metric(String name, String... labels) throws IOException {
        return process.metric(name, labels);
    }

    double requestMemoryBytes(String area) throws IOException {
        return metric("rootset_request_memory_bytes", "area=\"" + area + "\"");
    }

    /** The process lives, has logged no error, has answered every probe in time, and has all its budget back. */
    void assertUnharmed() throws Exception {
        process.awaitReady();
        prober.submit(this::probe).get();
        assertThat(Stream.generate(failedProbes::poll)
                        .limit(failedProbes.size())
                        .toList())
                .isEmpty();
        await().atMost(Duration.ofMinutes(1))
                .pollDelay(Duration.ZERO)
                .untilAsserted(() -> assertThat(requestMemoryBytes("heap") + requestMemoryBytes("native"))
                        .isZero());
        // Only what is new, so that one error fails one test.
        String unread = process.log().substring(readLogChars);
        readLogChars += unread.length();
        assertThat(unread).doesNotContain(" ERROR ");
    }

    @Override
    public void close() {
        prober.shutdownNow();
        process.close();
    }

    /** On a new connection each time, as Kubernetes does it. */
    private void probe() {
        long start = System.nanoTime();
        try {
            int status = Wire.exchange(http, "GET", "/actuator/health/liveness").status();
            Duration taken = Duration.ofNanos(System.nanoTime() - start);
            if (status != 200 || taken.compareTo(LONGEST_PROBE) > 0) {
                failedProbes.add(status + " after " + taken);
            }
        } catch (IOException e) {
            failedProbes.add(e.toString());
        }
    }
}
