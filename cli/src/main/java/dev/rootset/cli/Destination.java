package dev.rootset.cli;

import static java.util.Objects.requireNonNull;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/** Where a command writes: standard output, or a file that is replaced only once its new contents are whole and on disk. */
final class Destination {
    private Destination() {}

    interface Contents {
        void writeTo(OutputStream out) throws IOException;
    }

    static boolean isStandardOutput(@Nullable Path file) {
        return file == null || file.toString().equals("-");
    }

    static void write(@Nullable Path file, Context context, Contents contents) throws IOException {
        if (file == null || isStandardOutput(file)) {
            try {
                contents.writeTo(context.output().bytes());
            } finally {
                context.output().flush();
            }
        } else if (Files.exists(file) && !Files.isRegularFile(file)) {
            try (OutputStream device = new BufferedOutputStream(Files.newOutputStream(file))) {
                contents.writeTo(device);
            }
        } else {
            replace(Files.exists(file) ? file.toRealPath() : file.toAbsolutePath(), contents);
        }
    }

    private static void replace(Path file, Contents contents) throws IOException {
        Path folder = requireNonNull(file.getParent()).toRealPath();
        Path partial = Files.createTempFile(folder, ".rootset-", ".partial");
        partial.toFile().deleteOnExit();
        try (FileChannel channel = FileChannel.open(partial, StandardOpenOption.WRITE)) {
            OutputStream out = new BufferedOutputStream(Channels.newOutputStream(channel), 1 << 16);
            contents.writeTo(out);
            out.flush();
            channel.force(true);
            Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(partial);
        }
    }
}
