package dev.rootset.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Runs other programs for tests. */
public final class Shell {
    private Shell() {}

    /** Skips the calling test, saying why, unless all of these are installed. */
    public static void assumeInstalled(String... programs) throws IOException, InterruptedException {
        for (String program : programs) {
            Process search = new ProcessBuilder("sh", "-c", "command -v " + program).start();
            assumeTrue(search.waitFor() == 0, program + " is not installed");
        }
    }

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
