package dev.rootset.service.training;

import dev.rootset.service.access.Tokens;
import dev.rootset.service.http.ScratchPorts;
import dev.rootset.service.http.server.Listener;
import dev.rootset.service.settings.Settings;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.Store;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.local.Durability;
import dev.rootset.store.local.LocalStore;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.ApplicationArguments;
import org.springframework.boot.ApplicationRunner;
import org.springframework.context.ApplicationListener;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.stereotype.Component;
import org.springframework.util.FileSystemUtils;

/**
 * Makes the JIT compile the paths of small requests before the server says that it is ready, which Spring does once its
 * runners have ended. The real ports serve meanwhile. The requests go to a small store in a temporary folder, so they
 * show in no heap and no metric.
 */
@Component
final class WarmUp implements ApplicationRunner, ApplicationListener<ContextClosedEvent> {
    private static final Logger LOG = LoggerFactory.getLogger(WarmUp.class);

    private static final long SCRATCH_BYTES = 24 << 20;
    private static final long LOOK_AGAIN_NANOS = Duration.ofMillis(10).toNanos();
    private static final long MOST_SECONDS_TO_STOP = 5;

    private final Store store;
    private final Settings settings;
    private final HeapOptions options;
    private final Tokens tokens;
    private final ScratchPorts ports;
    private volatile boolean closing;
    private volatile CountDownLatch ended = new CountDownLatch(0);

    WarmUp(Store store, Settings settings, HeapOptions options, Tokens tokens, ScratchPorts ports) {
        this.store = store;
        this.settings = settings;
        this.options = options;
        this.tokens = tokens;
        this.ports = ports;
    }

    @Override
    public void run(ApplicationArguments arguments) {
        if (!settings.warmUp().isPositive()) {
            return;
        }
        ended = new CountDownLatch(1);
        try {
            // Recovery needs the processors more. A cluster's node mostly waits for its peers.
            if (store instanceof LocalStore) {
                awaitReady(store);
            }
            if (!closing) {
                inScratchFolder();
            }
        } catch (IOException | RuntimeException e) {
            LOG.warn("The warm-up failed, so the first requests will be slow: {}", e.toString());
        } finally {
            ended.countDown();
        }
    }

    /** Waits for the temporary folder to go. */
    @Override
    public void onApplicationEvent(ContextClosedEvent event) {
        closing = true;
        try {
            var _ = ended.await(MOST_SECONDS_TO_STOP, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void inScratchFolder() throws IOException {
        Path folder = Files.createTempDirectory("rootset-warm-up");
        Durability durability = settings.durability() == Durability.NONE ? Durability.NONE : Durability.ASYNC;
        HeapOptions unobserved = new HeapOptions(
                HeapOptions.DEFAULTS.limits(), options.engine(), options.clock(), new StoreObserver() {});
        try (LocalStore scratch = LocalStore.open(new LocalStore.Config(
                folder, durability, settings.defaultHeap().collector(), SCRATCH_BYTES, 0, unobserved))) {
            awaitReady(scratch);
            drill(scratch);
        } finally {
            FileSystemUtils.deleteRecursively(folder);
        }
    }

    /**
     * Sends the warm-up's requests. The scratch port asks for a token if the real one does, but for one that nobody
     * else knows.
     */
    private void drill(Store scratch) throws IOException {
        String secret = UUID.randomUUID().toString();
        Tokens own = tokens.required() ? Tokens.ofOneAdmin(secret) : tokens;
        PrometheusMeterRegistry meters = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
        Listener port = ports.open(scratch, own, meters);
        long start = System.nanoTime();
        try (HttpDrill drill =
                new HttpDrill(port.getPort(), tokens.required() ? "Authorization: Bearer " + secret + "\r\n" : "")) {
            while (!closing && Duration.ofNanos(System.nanoTime() - start).compareTo(settings.warmUp()) < 0) {
                drill.round();
            }
        } finally {
            port.stop();
            meters.close();
        }
    }

    private void awaitReady(Store opening) {
        while (!opening.ready() && !closing) {
            LockSupport.parkNanos(LOOK_AGAIN_NANOS);
        }
    }
}
