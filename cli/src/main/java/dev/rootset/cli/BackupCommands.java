package dev.rootset.cli;

import dev.rootset.client.http.Exchange;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** Backups, which keep ids, sharing, lifetimes and finalizers. */
final class BackupCommands {
    private BackupCommands() {}

    @Command(name = "backup", description = "Save the heap at one revision, while it goes on serving.")
    static final class Backup implements Action {
        @Parameters(arity = "0..1", paramLabel = "FILE", description = "Default: standard output.")
        private @Nullable Path file;

        private long savedBytes;

        @Override
        public void run(Context context) throws IOException {
            if (Destination.isStandardOutput(file) && context.streams().outIsTerminal()) {
                throw new IllegalArgumentException("name a file for the backup, or send it to a pipe");
            }
            Destination.write(file, context, out -> {
                try (Exchange backup = context.transport()
                                .call(context.inHeap("GET", "backup").waiting(Context.LENGTHY), open -> open);
                        Progress progress = Progress.ofBytes(
                                context.streams(),
                                "Saving",
                                backup.header("Content-Length")
                                        .map(Long::parseLong)
                                        .orElse(Progress.UNKNOWN))) {
                    backup.requireType("application/octet-stream");
                    savedBytes = progress.counting(backup).transferTo(out);
                }
            });
            if (!Destination.isStandardOutput(file)) {
                context.output()
                        .outcome(
                                "{\"savedBytes\":" + savedBytes + "}",
                                "Saved " + Table.size(savedBytes) + " to " + file);
            }
        }
    }

    @Command(name = "restore", description = "Make a new heap from a backup, with the same ids.")
    static final class Restore implements Action {
        @Parameters(index = "0", paramLabel = "NAME", description = "The new heap's name.")
        private String name = "";

        @Parameters(index = "1", arity = "0..1", paramLabel = "FILE", description = "Default: standard input.")
        private @Nullable Path file;

        @Mixin
        private final HeapCommands.Settings settings = new HeapCommands.Settings();

        @Override
        public void run(Context context) throws IOException {
            String heap;
            try (Source backup = Source.of(file, context.streams(), "Restoring")) {
                heap = context.transport()
                        .text(context.forHeap(name)
                                .inHeap("PUT", "backup")
                                .parameter("collector", settings.collector)
                                .parameter("maxBytes", settings.maxBytes)
                                .upload(backup, "application/octet-stream")
                                .waiting(Context.LENGTHY));
            }
            HeapCommands.show(List.of(heap), context);
        }
    }
}
