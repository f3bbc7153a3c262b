package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.await;
import static dev.rootset.service.cluster.Outcome.insist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.Http.Answer;
import dev.rootset.service.ServerProcess;
import dev.rootset.service.cluster.Nodes.Wiring;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** What replicas cost in the Java heap, and what becomes of a node whose JVM fails. */
@Tag("long")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class JavaHeapIT {
    private static final int JAVA_HEAP_MEGABYTES = 128;
    private static final int MAX_REPLICAS = JAVA_HEAP_MEGABYTES / 4;
    private static final int IDLE_HEAPS = 12;

    @RegisterExtension
    static final SharedCluster CLUSTER = new SharedCluster(Wiring.DIRECT, "-Xmx" + JAVA_HEAP_MEGABYTES + "m");

    @Test
    @Order(1)
    void anIdleReplicaKeepsLittleOfWhatWasWrittenToIt(Nodes nodes) throws Exception {
        // This loads the classes and fills the pools that all heaps share.
        new ReplicatedHeap(nodes, "default").storeBlob("blob", 1);
        List<Long> before = new ArrayList<>();
        for (int node : nodes.members()) {
            before.add(liveBytes(nodes, node));
        }

        for (int i = 0; i < IDLE_HEAPS; i++) {
            ReplicatedHeap heap = ReplicatedHeap.create(nodes, "idle" + i);
            heap.storeBlob("blob", 7);
            heap.group().awaitWhole();
        }

        for (int node : nodes.members()) {
            await().pollInterval(Duration.ofSeconds(2))
                    .untilAsserted(() -> assertThat((liveBytes(nodes, node) - before.get(node)) / IDLE_HEAPS)
                            .as("the bytes of each idle replica on " + Nodes.name(node))
                            .isLessThan(2 << 20));
        }
    }

    @Test
    @Order(2)
    void aHeapIsRefusedOnceANodeHasAsManyReplicasAsItsJavaHeapAllows(Nodes nodes) {
        Http heaps = nodes.http(0).under("/v1/heaps");
        Answer last = null;
        for (int i = 0; i < MAX_REPLICAS && (last == null || last.status() < 300); i++) {
            String path = "/empty" + i;
            last = insist(() -> heaps.put(path, "{}"));
        }

        last.expect(507, "heap-full");
        // The catalog's replica may count as one.
        assertThat(insist(() -> heaps.get("")).json().required("heaps").size())
                .isBetween(MAX_REPLICAS - 1, MAX_REPLICAS);
        assertThat(insist(() -> heaps.delete("/empty0")).status()).isIn(204, 404);
        ReplicatedHeap.create(nodes, "in-its-place").assertWholeAndIntact();
    }

    @Test
    @Order(3)
    void anErrorThatEndsAThreadEndsTheProcess(Nodes nodes, @TempDir Path folder) throws Exception {
        ServerProcess victim = nodes.process(0);

        // jcmd itself fails if the process ends before it has answered.
        Nodes.tryRun(
                Nodes.jdkTool("jcmd"),
                Long.toString(victim.pid()),
                "JVMTI.agent_load",
                agentJar(folder).toString());

        await().untilAsserted(() -> assertThat(victim.log()).contains(FatalErrorAgent.MESSAGE));
        await().alias("the end of the process").until(() -> !victim.isAlive());
        assertThat(victim.awaitExit()).isNotZero();
        nodes.kill(0);
        assertThat(insist(() -> nodes.heap(1).put("/roots/afterwards", "1")).status())
                .isIn(200, 201);
    }

    /** The histogram counts only reachable objects, whereas ZGC's figure of used memory counts whole pages. */
    private static long liveBytes(Nodes nodes, int node) throws IOException, InterruptedException {
        String total = Nodes.run(
                        Nodes.jdkTool("jcmd"), Long.toString(nodes.process(node).pid()), "GC.class_histogram")
                .lines()
                .filter(line -> line.startsWith("Total"))
                .findAny()
                .orElseThrow();
        return Long.parseLong(total.substring(total.lastIndexOf(' ') + 1));
    }

    private static Path agentJar(Path folder) throws IOException {
        Manifest manifest = new Manifest();
        manifest.getMainAttributes().put(Attributes.Name.MANIFEST_VERSION, "1.0");
        manifest.getMainAttributes().putValue("Agent-Class", FatalErrorAgent.class.getName());
        String entry = FatalErrorAgent.class.getName().replace('.', '/') + ".class";
        Path jar = folder.resolve("agent.jar");
        try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar), manifest);
                InputStream in = FatalErrorAgent.class.getResourceAsStream("/" + entry)) {
            out.putNextEntry(new JarEntry(entry));
            in.transferTo(out);
        }
        return jar;
    }
}
