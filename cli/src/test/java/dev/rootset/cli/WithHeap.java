package dev.rootset.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Tests against a real server. */
@Tag("server")
@Timeout(120)
abstract class WithHeap {
    final Shell shell = new Shell();

    @TempDir
    Path folder;

    @BeforeEach
    void createHeap() {
        shell.ok("heap", "create", shell.heap, "--max-bytes", "64MB");
    }

    @AfterEach
    void dropHeap() {
        shell.ok("heap", "drop", shell.heap);
    }

    String file(byte[] bytes) throws IOException {
        return Files.write(Files.createTempFile(folder, "input", ""), bytes).toString();
    }
}
