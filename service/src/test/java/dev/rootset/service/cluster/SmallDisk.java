package dev.rootset.service.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** A tmpfs that a test can fill and resize. Mounting one takes root. */
final class SmallDisk implements AutoCloseable {
    private final Path folder;
    private final Thread unmounter = new Thread(this::unmount);

    private SmallDisk(Path folder) {
        this.folder = folder;
        Runtime.getRuntime().addShutdownHook(unmounter);
    }

    /** Whether a tmpfs can be mounted on this empty folder. */
    static boolean isPossible(Path folder) throws IOException, InterruptedException {
        boolean mounted = tryMount(folder, 1);
        if (mounted) {
            new SmallDisk(folder).close();
        }
        return mounted;
    }

    /** Skips the test where no tmpfs can be mounted. */
    static SmallDisk mount(Path folder, int sizeMegabytes) throws IOException, InterruptedException {
        boolean mounted = tryMount(folder, sizeMegabytes);
        if (!mounted) {
            System.out.println("Skipped: a test, since no tmpfs can be mounted here");
        }
        assumeTrue(mounted, "no tmpfs can be mounted here");
        return new SmallDisk(folder);
    }

    long usedBytes() {
        return folder.toFile().getTotalSpace() - folder.toFile().getFreeSpace();
    }

    /** Resizes the disk so that it has this much room beside what it holds now. */
    void leaveFree(int megabytes) throws IOException, InterruptedException {
        resize(usedBytes() + ((long) megabytes << 20));
    }

    void resize(long sizeBytes) throws IOException, InterruptedException {
        Nodes.run("mount", "-o", "remount,size=" + sizeBytes, folder.toString());
    }

    /** Takes all the room that is left. */
    void fill() {
        byte[] zeros = new byte[1 << 20];
        try (OutputStream out = Files.newOutputStream(filler(), StandardOpenOption.CREATE, StandardOpenOption.APPEND)) {
            while (true) {
                out.write(zeros);
            }
        } catch (IOException full) {
            assertThat(full).hasMessageContaining("No space left");
        }
    }

    /** Gives back the room that {@link #fill} took. */
    void release() throws IOException {
        Files.delete(filler());
    }

    @Override
    public void close() {
        unmount();
        Runtime.getRuntime().removeShutdownHook(unmounter);
    }

    private static boolean tryMount(Path folder, int sizeMegabytes) throws IOException, InterruptedException {
        Files.createDirectories(folder);
        return Nodes.tryRun("mount", "-t", "tmpfs", "-o", "size=" + sizeMegabytes + "m", "tmpfs", folder.toString());
    }

    private Path filler() {
        return folder.resolve("filler");
    }

    /** Unmounts lazily, since at the JVM's exit a server may still have its files open, and even if interrupted. */
    private void unmount() {
        try {
            Process umount = new ProcessBuilder("umount", "--lazy", folder.toString()).start();
            assertThat(umount.onExit().join().exitValue())
                    .as("the exit status of umount")
                    .isZero();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
