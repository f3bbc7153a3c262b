package dev.rootset.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Runs other programs for tests. */
public final class Shell {
    private Shell() {}

    /** Runs a bash script in the folder and returns all that it printed. Any command that fails, fails the test. */
    public static String run(Path folder, String script) throws IOException, InterruptedException {
        Path output = Files.createTempFile(folder, "shell", ".log");
        Process shell = new ProcessBuilder("bash", "-euo", "pipefail", "-c", script)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            int status = shell.waitFor();
            String printed = new String(Files.readAllBytes(output), UTF_8);
            assertThat(status).as(() -> printed).isZero();
            return printed;
        } finally {
            shell.destroyForcibly();
        }
    }
}
