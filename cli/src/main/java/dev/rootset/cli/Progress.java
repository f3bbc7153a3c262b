package dev.rootset.cli;

import dev.rootset.client.backend.BlockInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** A bar on standard error, if that is a terminal, for a transfer that has taken half a second. */
final class Progress implements AutoCloseable {
    static final long UNKNOWN = -1;

    private static final long DELAY_NANOS = 500_000_000;
    private static final int COLUMNS = 79;

    private final Streams streams;
    private final String task;
    private final long total;
    private final boolean inBytes;
    private final long startNanos = System.nanoTime();
    private long done;
    private boolean closed;
    private @Nullable ProgressBar bar;

    private Progress(Streams streams, String task, long total, boolean inBytes) {
        this.streams = streams;
        this.task = task;
        this.total = total;
        this.inBytes = inBytes;
    }

    static Progress ofBytes(Streams streams, String task, long totalBytes) {
        return new Progress(streams, task, totalBytes, true);
    }

    static Progress ofItems(Streams streams, String task) {
        return new Progress(streams, task, UNKNOWN, false);
    }

    /** Counts the stream's bytes, from zero. */
    InputStream counting(InputStream source) {
        advance(-done);
        return new BlockInputStream() {
            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                int count = source.read(into, offset, length);
                advance(Math.max(count, 0));
                return count;
            }

            @Override
            public void close() throws IOException {
                source.close();
            }
        };
    }

    synchronized void advance(long count) {
        done += count;
        if (bar == null && !closed && streams.errIsTerminal() && System.nanoTime() - startNanos > DELAY_NANOS) {
            ProgressBarBuilder builder = new ProgressBarBuilder()
                    .setTaskName(task)
                    .setInitialMax(total)
                    .startsFrom(done, Duration.ZERO)
                    .setStyle(ProgressBarStyle.ASCII)
                    .setUpdateIntervalMillis(200)
                    .setConsumer(new DelegatingProgressBarConsumer(
                            line -> streams.err().append('\r').append(line).flush(), COLUMNS));
            bar = (inBytes ? builder.setUnit(" MiB", 1 << 20) : builder).build();
        }
        if (bar != null) {
            bar.stepTo(done);
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        if (bar != null) {
            bar.close();
            streams.err().println();
        }
    }
}
