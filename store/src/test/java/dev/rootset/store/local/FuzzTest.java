package dev.rootset.store.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs each fuzz target: briefly on seeded mutations, and under Jazzer for {@code scripts/fuzz}. */
class FuzzTest {
    private static final Path WORK = Path.of(System.getProperty("rootset.checkout"), "store/target/fuzz");

    interface Body {
        void run(byte[] input) throws IOException;
    }

    record Target(Class<?> type, Body body, List<byte[]> seeds) {
        @Override
        public String toString() {
            return type.getSimpleName();
        }
    }

    static Stream<Target> targets() throws IOException {
        String only = System.getProperty("rootset.fuzz.target", "");
        return Stream.of(
                        new Target(
                                FuzzTargets.Folder.class,
                                FuzzTargets.Folder::fuzzerTestOneInput,
                                FuzzTargets.Folder.seeds()),
                        new Target(
                                FuzzTargets.Backup.class,
                                FuzzTargets.Backup::fuzzerTestOneInput,
                                FuzzTargets.Backup.seeds()),
                        new Target(
                                FuzzTargets.Restore.class,
                                FuzzTargets.Restore::fuzzerTestOneInput,
                                FuzzTargets.Restore.seeds()),
                        new Target(
                                FuzzTargets.Replay.class,
                                FuzzTargets.Replay::fuzzerTestOneInput,
                                FuzzTargets.Replay.seeds()),
                        new Target(
                                FuzzTargets.Graph.class,
                                FuzzTargets.Graph::fuzzerTestOneInput,
                                FuzzTargets.Graph.seeds()),
                        new Target(
                                FuzzTargets.Merge.class,
                                FuzzTargets.Merge::fuzzerTestOneInput,
                                FuzzTargets.Merge.seeds()),
                        new Target(
                                FuzzTargets.Query.class,
                                FuzzTargets.Query::fuzzerTestOneInput,
                                FuzzTargets.Query.seeds()))
                .filter(target -> only.isEmpty() || target.toString().equalsIgnoreCase(only));
    }

    @ParameterizedTest
    @MethodSource("targets")
    void seedsAndSmallMutationsDoNoHarm(Target target) {
        Random random = new Random(1);
        for (int i = 0; i < Integer.getInteger("rootset.fuzz.mutations", 60); i++) {
            byte[] input = target.seeds().get(i % target.seeds().size()).clone();
            if (i >= target.seeds().size()) {
                input[random.nextInt(input.length)] = (byte) random.nextInt(random.nextBoolean() ? 16 : 256);
            }
            assertThatCode(() -> target.body().run(input))
                    .as(() -> HexFormat.of().formatHex(input))
                    .doesNotThrowAnyException();
        }
    }

    @Tag("fuzz")
    @Timeout(24 * 3_600)
    @ParameterizedTest
    @MethodSource("targets")
    void jazzerFindsNothing(Target target) throws Exception {
        Path corpus = Files.createDirectories(WORK.resolve(target.toString()));
        for (byte[] seed : target.seeds()) {
            Files.write(corpus.resolve("seed" + Arrays.hashCode(seed)), seed);
        }
        String output = ChildJvm.run(
                WORK.resolve(target + ".log"),
                "-Xmx512m",
                "-XX:+EnableDynamicAgentLoading",
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + target.type().getName(),
                "--instrumentation_includes=dev.rootset.store.**",
                "--reproducer_path=" + WORK,
                "-artifact_prefix=" + WORK + "/" + target + "-",
                "-max_total_time=" + Integer.getInteger("rootset.fuzz.seconds", 60),
                "-timeout=60",
                corpus.toString());
        assertThat(output).containsPattern("Done [1-9][0-9]* runs");
        output.lines()
                .filter(line -> line.startsWith("Done "))
                .forEach(line -> System.out.println(target + ": " + line));
    }
}
