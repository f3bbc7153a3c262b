package dev.rootset.service.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.rootset.service.ServerProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The server of the last commit that wrote only format 1, built from the history of this checkout. */
final class OldVersion {
    private static final String COMMIT = "d3b67a9";

    private OldVersion() {}

    /** The jar that {@code -Drootset.old-jar} names, or else one that is built now. Skips the test without the commit. */
    static Path jar() throws IOException, InterruptedException {
        String given = System.getProperty("rootset.old-jar");
        if (given != null) {
            assertThat(Path.of(given)).isRegularFile();
            return Path.of(given).toAbsolutePath();
        }
        Path folder = ServerProcess.CHECKOUT.resolve("service/target/rootset-" + COMMIT);
        Path jar = folder.resolve("rootset.jar");
        if (!Files.exists(jar)) {
            Files.move(build(Files.createDirectories(folder)), jar);
        }
        return jar;
    }

    private static Path build(Path folder) throws IOException, InterruptedException {
        String checkout = ServerProcess.CHECKOUT.toString();
        boolean present = Nodes.tryRun("git", "-C", checkout, "cat-file", "-e", COMMIT + "^{commit}");
        if (!present) {
            System.out.println("Skipped: a test, since this checkout lacks the commit " + COMMIT);
        }
        assumeTrue(present, "this checkout lacks the commit " + COMMIT);
        String archive = folder.resolve("sources.tar").toString();
        Nodes.run("git", "-C", checkout, "archive", "--output", archive, COMMIT);
        Nodes.run("tar", "-x", "-f", archive, "-C", folder.toString());
        Nodes.run(
                "env",
                "JAVA_HOME=" + System.getProperty("java.home"),
                "bash",
                "-c",
                "cd \"$0\" && . scripts/toolchain.sh && maven --quiet -Dquick -DskipTests -pl service -am package",
                folder.toString());
        return folder.resolve("service/target/rootset.jar");
    }
}
