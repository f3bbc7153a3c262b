package dev.rootset.store.local;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs a class of the tests' class path in a JVM of its own. */
final class ChildJvm {
    private ChildJvm() {}

    /** Checks that it exits with 0, and returns what it printed. */
    static String run(Path log, String... flagsClassAndArguments) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "--enable-native-access=ALL-UNNAMED",
                "-XX:+UseG1GC",
                "-cp",
                System.getProperty("java.class.path")));
        command.addAll(List.of(flagsClassAndArguments));
        Process child = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            int status = child.waitFor();
            String output = new String(Files.readAllBytes(log), UTF_8);
            assertThat(status)
                    .as(output.substring(Math.max(0, output.length() - 8_000)))
                    .isZero();
            return output;
        } finally {
            child.destroyForcibly();
        }
    }
}
