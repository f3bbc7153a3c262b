package dev.rootset.service.grpc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.ServerProcess;
import dev.rootset.service.SharedServer;
import dev.rootset.service.Tools;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class PythonExampleIT {
    private static final int CANNOT_RUN = 77;

    @Test
    void theExamplePrintsWhatItsReadmeSays(@TempDir Path folder) throws Exception {
        Path example = ServerProcess.CHECKOUT.resolve("examples/python");
        Path errors = folder.resolve("errors");
        SharedServer server = SharedServer.get();
        ProcessBuilder command = new ProcessBuilder(
                        example.resolve("run").toString(), server.host() + ":" + server.grpcPort())
                .redirectError(errors.toFile());
        command.environment().put("no_grpc_proxy", server.host());
        Process run = command.start();
        String printed = new String(run.getInputStream().readAllBytes(), UTF_8);
        int status = run.waitFor();

        Tools.need(status != CANNOT_RUN, Files.readString(errors));
        assertThat(status).as(Files.readString(errors)).isZero();
        assertThat(Files.readString(example.resolve("README.md"))).contains("```text\n" + printed + "```");
    }
}
