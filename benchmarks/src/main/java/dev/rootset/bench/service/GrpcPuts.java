package dev.rootset.bench.service;

import com.google.protobuf.CodedOutputStream;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.StreamObserver;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** Small writes over gRPC, the same way to Rootset and to etcd: each message is a few strings, numbered from 1. */
final class GrpcPuts implements AutoCloseable {
    private final Server server;
    private final ManagedChannel channel;
    private final MethodDescriptor<byte[], byte[]> method;
    private final List<String> leadingFields;

    private GrpcPuts(Server server, int port, String methodName, List<String> leadingFields) {
        this.server = server;
        this.channel = NettyChannelBuilder.forAddress("127.0.0.1", port)
                .usePlaintext()
                .directExecutor()
                .build();
        this.method = MethodDescriptor.newBuilder(new Bytes(), new Bytes())
                .setType(MethodDescriptor.MethodType.UNARY)
                .setFullMethodName(methodName)
                .build();
        this.leadingFields = leadingFields;
    }

    static GrpcPuts toRootset(Server server) {
        return new GrpcPuts(server, server.secondPort, "rootset.v1.Rootset/PutRoot", List.of("default"));
    }

    static GrpcPuts toEtcd(Server server) {
        return new GrpcPuts(server, server.port, "etcdserverpb.KV/Put", List.of());
    }

    /** Keeps so many calls in flight. */
    Map<String, Double> saturate(int clients, Duration length) throws IOException {
        Duration cpuBefore = server.cpu();
        long start = System.nanoTime();
        BooleanSupplier goOn = Load.during(length);
        List<Client> running =
                Stream.generate(() -> new Client(goOn)).limit(clients).toList();
        running.forEach(Client::next);
        try {
            long count =
                    running.stream().mapToLong(client -> client.done.join()).sum();
            return Load.figures(count, System.nanoTime() - start, server.cpu().minus(cpuBefore));
        } catch (CompletionException e) {
            throw new IOException("a write failed", e);
        }
    }

    @Override
    public void close() {
        channel.shutdownNow();
    }

    private byte[] message(int number) {
        List<String> fields = new ArrayList<>(leadingFields);
        fields.addAll(List.of("user:" + number, Users.json(number)));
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

    private final class Client implements StreamObserver<byte[]> {
        final CompletableFuture<Long> done = new CompletableFuture<>();
        private final BooleanSupplier goOn;
        private long answers;

        Client(BooleanSupplier goOn) {
            this.goOn = goOn;
        }

        void next() {
            byte[] request = message(ThreadLocalRandom.current().nextInt(Users.HOT));
            ClientCalls.asyncUnaryCall(channel.newCall(method, CallOptions.DEFAULT), request, this);
        }

        @Override
        public void onNext(byte[] answer) {
            answers++;
        }

        @Override
        public void onError(Throwable failure) {
            done.completeExceptionally(failure);
        }

        @Override
        public void onCompleted() {
            if (goOn.getAsBoolean()) {
                next();
            } else {
                done.complete(answers);
            }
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
