package dev.rootset.bench.service;

import com.google.protobuf.ByteString;
import com.google.protobuf.BytesValue;
import com.google.protobuf.CodedOutputStream;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.StreamObserver;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Puts, gets and watches over gRPC, the same way to Rootset and to etcd: each request is a few strings, numbered from 1. */
final class GrpcClient implements AutoCloseable {
    private final ManagedChannel channel;
    private final MethodDescriptor<byte[], byte[]> put;
    private final MethodDescriptor<byte[], byte[]> get;
    private final MethodDescriptor<byte[], byte[]> watch;
    private final List<String> leadingFields;
    private final boolean nestsWatchRequest;

    private GrpcClient(
            int port,
            String putMethod,
            String getMethod,
            String watchMethod,
            List<String> leadingFields,
            boolean nestsWatchRequest) {
        this.channel = NettyChannelBuilder.forAddress("127.0.0.1", port)
                .proxyDetector(_ -> null)
                .usePlaintext()
                .directExecutor()
                .build();
        this.put = method(putMethod, MethodType.UNARY);
        this.get = method(getMethod, MethodType.UNARY);
        this.watch = method(watchMethod, MethodType.SERVER_STREAMING);
        this.leadingFields = leadingFields;
        this.nestsWatchRequest = nestsWatchRequest;
    }

    /** A client whose keys are the roots of the default heap. */
    static GrpcClient toRootset(Server server) {
        return new GrpcClient(
                server.secondPort,
                "rootset.v1.Rootset/PutRoot",
                "rootset.v1.Rootset/Get",
                "rootset.v1.Rootset/Watch",
                List.of("default"),
                /* nestsWatchRequest= */ false);
    }

    static GrpcClient toEtcd(Server server) {
        return new GrpcClient(
                server.port,
                "etcdserverpb.KV/Put",
                "etcdserverpb.KV/Range",
                "etcdserverpb.Watch/Watch",
                List.of(),
                /* nestsWatchRequest= */ true);
    }

    CompletableFuture<byte[]> put(String key, String value) {
        return call(put, leadingFields, key, value);
    }

    /** Writes a root in any heap. The server must be Rootset. */
    CompletableFuture<byte[]> putInHeap(String heap, String root, String value) {
        return call(put, List.of(heap), root, value);
    }

    /** Makes a linearizable read, which is the default of both stores. The answer is left serialized. */
    CompletableFuture<byte[]> get(String key) {
        return call(get, leadingFields, key);
    }

    /** Watches a key until this client is closed. Both stores send a first message as soon as the watch is in place. */
    GrpcEvents watch(String key) {
        List<String> fields = new ArrayList<>(leadingFields);
        fields.add(key);
        byte[] request = serialize(fields);
        GrpcEvents events = new GrpcEvents();
        ClientCalls.asyncServerStreamingCall(
                channel.newCall(watch, CallOptions.DEFAULT), nestsWatchRequest ? nest(request) : request, events);
        return events;
    }

    @Override
    public void close() {
        channel.shutdownNow();
    }

    private CompletableFuture<byte[]> call(
            MethodDescriptor<byte[], byte[]> method, List<String> leading, String... more) {
        List<String> fields = new ArrayList<>(leading);
        fields.addAll(List.of(more));
        Call call = new Call();
        ClientCalls.asyncUnaryCall(channel.newCall(method, CallOptions.DEFAULT), serialize(fields), call);
        return call.result;
    }

    private static MethodDescriptor<byte[], byte[]> method(String name, MethodType type) {
        return MethodDescriptor.newBuilder(new Bytes(), new Bytes())
                .setType(type)
                .setFullMethodName(name)
                .build();
    }

    private static byte[] serialize(List<String> fields) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try {
            CodedOutputStream out = CodedOutputStream.newInstance(bytes, 128);
            for (int i = 0; i < fields.size(); i++) {
                out.writeString(i + 1, fields.get(i));
            }
            out.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    /** Makes a message the first field of another, as etcd's {@code WatchRequest} holds its {@code create_request}. */
    private static byte[] nest(byte[] message) {
        return BytesValue.of(ByteString.copyFrom(message)).toByteArray();
    }

    /** A call succeeds only with its final status, which follows the answer. */
    private static final class Call implements StreamObserver<byte[]> {
        final CompletableFuture<byte[]> result = new CompletableFuture<>();
        private byte[] answer = {};

        @Override
        public void onNext(byte[] message) {
            answer = message;
        }

        @Override
        public void onError(Throwable failure) {
            result.completeExceptionally(failure);
        }

        @Override
        public void onCompleted() {
            result.complete(answer);
        }
    }

    private static final class Bytes implements MethodDescriptor.Marshaller<byte[]> {
        @Override
        public InputStream stream(byte[] message) {
            return new ByteArrayInputStream(message);
        }

        @Override
        public byte[] parse(InputStream message) {
            try {
                return message.readAllBytes();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
