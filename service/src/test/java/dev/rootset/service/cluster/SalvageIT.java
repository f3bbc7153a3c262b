package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Outcome.insist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.ServerProcess;
import dev.rootset.service.cluster.Nodes.Wiring;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** {@code salvage} turns the data folder of one stopped node into a backup of each of its heaps. */
@Tag("long")
class SalvageIT {
    @RegisterExtension
    static final SharedCluster CLUSTER = new SharedCluster(Wiring.DIRECT);

    private record Result(int exitStatus, String printed) {
        Result expect(int expected) {
            assertThat(exitStatus).as(printed).isEqualTo(expected);
            return this;
        }
    }

    @TempDir
    Path folder;

    @Test
    void eachBackupHasTheSnapshotAndTheLogAfterItAndDamageSpoilsOnlyItsOwnHeap(Nodes nodes) throws Exception {
        ReplicatedHeap large = ReplicatedHeap.create(nodes, "with-snapshot");
        large.storeBlob("before-the-snapshot", 1);
        large.writeUntilLogIsCut();
        large.storeBlob("after-the-snapshot", 1);
        ReplicatedHeap small = ReplicatedHeap.create(nodes, "only-log");
        small.storeBlob("blob", 1);
        for (ReplicatedHeap heap : List.of(large, small)) {
            insist(() -> heap.through(0).put("/roots/last", "{\"write\":[1,2,3]}"));
            heap.group().awaitWhole();
        }
        nodes.kill(2);
        Map<Path, String> files = describe(nodes.data(2));
        Path out = folder.resolve("whole");

        Result result = salvage(nodes.data(2), out).expect(0);

        assertThat(describe(nodes.data(2))).isEqualTo(files);
        assertThat(out.toFile().list())
                .containsExactlyInAnyOrder("default.backup", "with-snapshot.backup", "only-log.backup");
        for (String name : List.of("default", large.name(), small.name())) {
            assertThat(result.printed.lines()).anyMatch(line -> line.contains(name));
        }
        assertRestores(nodes, large, out, "large-restored");
        assertRestores(nodes, small, out, "small-restored");

        Path snapshot = large.group().folder(2).snapshot().orElseThrow();
        ReplicaFolder.flipBit(snapshot, 0.5);
        Path partial = folder.resolve("partial");
        assertThat(salvage(nodes.data(2), partial).expect(1).printed).contains(large.name());
        assertRestores(nodes, small, partial, "small-restored-again");
        ReplicaFolder.flipBit(snapshot, 0.5);
    }

    @Test
    void aFolderThatIsInUseIsRefused(Nodes nodes) throws IOException {
        Path out = folder.resolve("out");

        assertThat(salvage(nodes.data(0), out).expect(1).printed).isNotBlank();

        assertThat(out.resolve("default.backup")).doesNotExist();
        assertThat(nodes.isReady(0)).isTrue();
    }

    @Test
    void wrongUsageExitsWithTwo(Nodes nodes) {
        assertThat(salvage().expect(2).printed).contains("salvage");
        assertThat(salvage(nodes.data(0)).expect(2).printed).contains("salvage");
    }

    private static void assertRestores(Nodes nodes, ReplicatedHeap heap, Path out, String name) throws IOException {
        Http restored = nodes.http(0).under("/v1/heaps/" + name);
        byte[] backup = Files.readAllBytes(out.resolve(heap.name() + ".backup"));
        insist(() -> restored.send("PUT", "/backup", backup)).expect(201);
        heap.assertBlobsIn(restored);
        // The graph format shows ids, which a restore keeps.
        String path = "/roots/last?format=graph";
        assertThat(insist(() -> restored.get(path)).expect(200).json())
                .isEqualTo(insist(() -> heap.through(0).get(path)).expect(200).json());
    }

    private Result salvage(Path... arguments) {
        ProcessBuilder command =
                new ProcessBuilder(ServerProcess.CHECKOUT.resolve("run").toString(), "salvage");
        Stream.of(arguments).map(Path::toString).forEach(command.command()::add);
        command.environment().put("JAVA_HOME", System.getProperty("java.home"));
        try (ServerProcess process = ServerProcess.launch(command.directory(folder.toFile()))) {
            return new Result(process.awaitExit(), process.log());
        }
    }

    /** The time of the last change and the hash of each file, and the name of each folder. */
    private static Map<Path, String> describe(Path data) throws IOException {
        Map<Path, String> files = new TreeMap<>();
        try (Stream<Path> paths = Files.walk(data)) {
            for (Path path : paths.toList()) {
                files.put(
                        path,
                        Files.isDirectory(path)
                                ? "folder"
                                : Files.getLastModifiedTime(path) + " " + Arrays.hashCode(Files.readAllBytes(path)));
            }
        }
        return files;
    }
}
