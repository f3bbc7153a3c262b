package dev.rootset.cluster.wire;

import dev.rootset.cluster.wire.proto.Frame;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.thirdparty.io.grpc.Status;
import org.apache.ratis.thirdparty.io.grpc.stub.CallStreamObserver;
import org.jspecify.annotations.Nullable;

/**
 * One end of a call between nodes, as two blocking streams for one thread. Only a few frames are buffered each way, so
 * a slow reader slows its own writer and nobody else. A call that breaks never looks like one that ended.
 */
public final class Pipe implements AutoCloseable {
    static final int BUFFERED_FRAMES = 4;

    private static final int FIRST_FRAME_BYTES = 256;
    private static final int FRAME_BYTES = 64 << 10;
    /** The most that one end keeps on the Java heap for a slow reader: the buffered frames, and the one being read. */
    public static final int BUFFER_BYTES = (BUFFERED_FRAMES + 1) * FRAME_BYTES;

    /** What gRPC takes in for a call beyond those frames, in native memory. */
    public static final int WINDOW_BYTES = 1 << 20;

    private static final long LOOK_AGAIN_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final CallStreamObserver<Frame> transport;
    private final Runnable abort;
    private final Input input = new Input();
    private final Output output = new Output();

    /** Guards the four fields below, which gRPC's threads change. */
    private final ReentrantLock lock = new ReentrantLock();

    private final Condition changed = lock.newCondition();
    private final ArrayDeque<Frame> arrived = new ArrayDeque<>();
    private boolean inputEnded;
    private volatile boolean over;
    private String outcome = "the call is over";

    private volatile Runnable whenOver = () -> {};

    /**
     * @param transport must ask for no frame by itself
     * @param abort breaks the call off
     */
    Pipe(CallStreamObserver<Frame> transport, Runnable abort) {
        this.transport = transport;
        this.abort = abort;
    }

    /** The bytes that the other end sends. If it refuses, reading throws that {@link StoreException}. */
    public InputStream in() {
        return input;
    }

    public OutputStream out() {
        return output;
    }

    /** How many bytes have been taken in. */
    public long receivedBytes() {
        return input.receivedBytes;
    }

    /** Whether the call has ended. At the callee, that means that the caller has left. Any thread may call it. */
    public boolean isOver() {
        return over;
    }

    /**
     * Sets an action to run once the call has ended, in place of any earlier one. It may run twice, and must not wait.
     */
    public void whenOver(Runnable action) {
        whenOver = action;
        if (over) {
            action.run();
        }
    }

    /** Lets go of the buffers that a long message has left, before a long silence. The output must be flushed. */
    public void trim() {
        assert output.size == 0;
        output.frame = new byte[FIRST_FRAME_BYTES];
        if (input.at == input.frame.size()) {
            input.frame = ByteString.EMPTY;
            input.at = 0;
        }
    }

    /** Waits until a read would not block, and meanwhile runs a check now and then, which may throw. */
    public void awaitInput(Runnable check) throws InterruptedIOException {
        while (!awaitInputBriefly()) {
            check.run();
        }
    }

    /** Sends what is buffered and says that nothing follows. */
    public void finish() throws IOException {
        output.flush();
        transport.onCompleted();
    }

    /** Ends the output with a refusal, in place of what is still buffered. */
    public void refuse(StoreException refusal) {
        transport.onNext(Frame.newBuilder().setRefusal(Values.toProto(refusal)).build());
        transport.onCompleted();
    }

    /** Waits for the end that follows a whole answer, so that closing need not send a reset. */
    public void awaitEnd() {
        lock.lock();
        try {
            while (!over && arrived.isEmpty()) {
                changed.awaitUninterruptibly();
            }
        } finally {
            lock.unlock();
        }
    }

    /** Breaks the call off, unless it has ended. */
    @Override
    public void close() {
        abort.run();
    }

    void onFrame(Frame frame) {
        update(() -> arrived.add(frame));
    }

    void onReady() {
        update(() -> {});
    }

    void onInputEnded() {
        update(() -> inputEnded = true);
    }

    void onOver(Status status) {
        update(() -> {
            over = true;
            if (!status.isOk()) {
                outcome = BrokenLinkException.describe(status);
            }
        });
        whenOver.run();
    }

    /** Waits until a frame can be sent without piling up. */
    void awaitReady() throws IOException {
        lock.lock();
        try {
            await(transport::isReady);
            if (over) {
                throw new IOException(outcome);
            }
        } finally {
            lock.unlock();
        }
    }

    private boolean awaitInputBriefly() throws InterruptedIOException {
        BooleanSupplier readable = () -> over || inputEnded || !arrived.isEmpty() || input.at < input.frame.size();
        lock.lock();
        try {
            for (long leftNanos = LOOK_AGAIN_NANOS; leftNanos > 0 && !readable.getAsBoolean(); ) {
                leftNanos = changed.awaitNanos(leftNanos);
            }
            return readable.getAsBoolean();
        } catch (InterruptedException e) {
            throw interrupted();
        } finally {
            lock.unlock();
        }
    }

    private static InterruptedIOException interrupted() {
        Thread.currentThread().interrupt();
        return new InterruptedIOException("interrupted while waiting for another node");
    }

    private void update(Runnable change) {
        lock.lock();
        try {
            change.run();
            changed.signal();
        } finally {
            lock.unlock();
        }
    }

    private void await(BooleanSupplier condition) throws InterruptedIOException {
        try {
            while (!over && !condition.getAsBoolean()) {
                changed.await();
            }
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    private @Nullable Frame nextFrame() throws IOException {
        lock.lock();
        try {
            await(() -> inputEnded || !arrived.isEmpty());
            if (arrived.isEmpty() && !inputEnded) {
                throw new IOException(outcome);
            }
            return arrived.poll();
        } finally {
            lock.unlock();
        }
    }

    private final class Input extends InputStream {
        private ByteString frame = ByteString.EMPTY;
        private int at;
        private long frames;
        private long receivedBytes;

        @Override
        public int read() throws IOException {
            return fill() ? frame.byteAt(at++) & 0xff : -1;
        }

        @Override
        public int read(byte[] bytes, int offset, int length) throws IOException {
            if (length == 0) {
                return 0;
            }
            if (!fill()) {
                return -1;
            }
            int count = Math.min(length, frame.size() - at);
            frame.substring(at, at + count).copyTo(bytes, offset);
            at += count;
            return count;
        }

        private boolean fill() throws IOException {
            while (at >= frame.size()) {
                Frame next = nextFrame();
                if (next == null) {
                    return false;
                }
                if (next.hasRefusal()) {
                    throw Values.toException(next.getRefusal());
                }
                // Most calls are one frame each way, and so never wake the network thread for this.
                if (++frames % 2 == 0) {
                    transport.request(2);
                }
                frame = next.getData();
                receivedBytes += frame.size();
                at = 0;
            }
            return true;
        }
    }

    private final class Output extends OutputStream {
        private byte[] frame = new byte[FIRST_FRAME_BYTES];
        private int size;
        private boolean first = true;

        @Override
        public void write(int value) throws IOException {
            makeRoom();
            frame[size++] = (byte) value;
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            for (int done = 0; done < length; ) {
                makeRoom();
                int count = Math.min(length - done, frame.length - size);
                System.arraycopy(bytes, offset + done, frame, size, count);
                size += count;
                done += count;
            }
        }

        @Override
        public void flush() throws IOException {
            if (size > 0) {
                if (!first) {
                    awaitReady();
                }
                first = false;
                transport.onNext(Frame.newBuilder()
                        .setData(ByteString.copyFrom(frame, 0, size))
                        .build());
                size = 0;
            }
        }

        private void makeRoom() throws IOException {
            if (size == FRAME_BYTES) {
                flush();
            } else if (size == frame.length) {
                frame = Arrays.copyOf(frame, size * 4);
            }
        }
    }
}
