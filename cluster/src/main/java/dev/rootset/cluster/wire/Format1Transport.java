package dev.rootset.cluster.wire;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.file.Faults;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.Iterator;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.apache.ratis.thirdparty.io.grpc.CallOptions;
import org.apache.ratis.thirdparty.io.grpc.ManagedChannel;
import org.apache.ratis.thirdparty.io.grpc.Metadata;
import org.apache.ratis.thirdparty.io.grpc.MethodDescriptor;
import org.apache.ratis.thirdparty.io.grpc.ServerCall;
import org.apache.ratis.thirdparty.io.grpc.ServerCallHandler;
import org.apache.ratis.thirdparty.io.grpc.ServerServiceDefinition;
import org.apache.ratis.thirdparty.io.grpc.Status;
import org.apache.ratis.thirdparty.io.grpc.StatusRuntimeException;
import org.apache.ratis.thirdparty.io.grpc.stub.ClientCalls;

/**
 * The calls of nodes that read no format but 1, as far as a rolling upgrade needs them: a short request, and its answer
 * or a refusal. Each frame is a byte that tells data from a refusal, and then its content.
 */
final class Format1Transport {
    private static final String SERVICE = "rootset.cluster.v1.Node";
    private static final byte DATA = 0;
    private static final byte REFUSAL = 1;

    private static final MethodDescriptor<byte[], byte[]> METHOD = MethodDescriptor.newBuilder(
                    new Frames(), new Frames())
            .setType(MethodDescriptor.MethodType.BIDI_STREAMING)
            .setFullMethodName(SERVICE + "/Call")
            .build();

    /** Answers the calls of nodes of format 1. */
    interface Format1Handler {
        /** What it throws reaches the caller as a refusal with 503. */
        byte[] answerInFormat1(byte[] request) throws IOException;
    }

    private Format1Transport() {}

    /** Makes a call, and waits for its answer. */
    static byte[] ask(ManagedChannel channel, byte[] request, Duration limit) throws IOException {
        CallOptions options = CallOptions.DEFAULT.withDeadlineAfter(limit.toNanos(), TimeUnit.NANOSECONDS);
        ByteArrayOutputStream answer = new ByteArrayOutputStream();
        try {
            Iterator<byte[]> frames =
                    ClientCalls.blockingServerStreamingCall(channel, METHOD, options, frame(DATA, request));
            while (frames.hasNext()) {
                byte[] frame = frames.next();
                if (frame.length == 0 || frame[0] != DATA) {
                    throw new IOException("it refuses the request");
                }
                answer.write(frame, 1, frame.length - 1);
            }
        } catch (StatusRuntimeException e) {
            throw new BrokenLinkException(e.getStatus(), true);
        }
        return answer.toByteArray();
    }

    /** Answers each call from its first frame, since a caller with an upload sends no more until it has heard back. */
    static ServerServiceDefinition service(Supplier<Format1Handler> handler) {
        ServerCallHandler<byte[], byte[]> calls = (call, _) -> {
            call.request(1);
            return new ServerCall.Listener<>() {
                @Override
                public void onMessage(byte[] frame) {
                    call.sendHeaders(new Metadata());
                    call.sendMessage(answer(handler.get(), Arrays.copyOfRange(frame, 1, frame.length)));
                    call.close(Status.OK, new Metadata());
                }
            };
        };
        return ServerServiceDefinition.builder(SERVICE).addMethod(METHOD, calls).build();
    }

    private static byte[] answer(Format1Handler handler, byte[] request) {
        try {
            return frame(DATA, handler.answerInFormat1(request));
        } catch (IOException e) {
            Format1Output refusal = new Format1Output().present().text(ErrorCode.UNAVAILABLE.name());
            return frame(REFUSAL, refusal.text(Faults.describe(e)).toBytes());
        }
    }

    private static byte[] frame(byte kind, byte[] content) {
        return ByteBuffer.allocate(1 + content.length).put(kind).put(content).array();
    }

    private static final class Frames implements MethodDescriptor.Marshaller<byte[]> {
        @Override
        public InputStream stream(byte[] frame) {
            return new ByteArrayInputStream(frame);
        }

        @Override
        public byte[] parse(InputStream frame) {
            try {
                return frame.readAllBytes();
            } catch (IOException e) {
                throw Status.INTERNAL.withCause(e).asRuntimeException();
            }
        }
    }
}
