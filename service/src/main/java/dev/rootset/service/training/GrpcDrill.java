package dev.rootset.service.training;

import com.google.common.util.concurrent.Futures;
import com.google.protobuf.ByteString;
import dev.rootset.v1.GetRequest;
import dev.rootset.v1.PutRootRequest;
import dev.rootset.v1.RootsetGrpc;
import io.grpc.ManagedChannel;
import io.grpc.netty.NettyChannelBuilder;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/** Writes and reads small roots over gRPC, several at a time. A call that fails throws. */
final class GrpcDrill {
    private static final int IN_FLIGHT = 32;
    private static final int ROUNDS = 8;
    private static final String HEAP = "default";

    private GrpcDrill() {}

    static void run(int port) {
        ManagedChannel channel = NettyChannelBuilder.forAddress(
                        new InetSocketAddress(InetAddress.getLoopbackAddress(), port))
                .usePlaintext()
                .directExecutor()
                .build();
        try {
            var server = RootsetGrpc.newFutureStub(channel).withDeadlineAfter(5, TimeUnit.MINUTES);
            RandomGenerator random = new SplittableRandom(2);
            for (int round = 0; round < ROUNDS; round++) {
                List<String> names = Stream.generate(() -> Documents.name(random))
                        .limit(IN_FLIGHT)
                        .toList();
                Futures.getUnchecked(Futures.allAsList(names.stream()
                        .map(name -> server.putRoot(PutRootRequest.newBuilder()
                                .setHeap(HEAP)
                                .setRoot(name)
                                .setJson(ByteString.copyFromUtf8(Documents.map(random)))
                                .build()))
                        .toList()));
                Futures.getUnchecked(Futures.allAsList(names.stream()
                        .map(name -> server.get(GetRequest.newBuilder()
                                .setHeap(HEAP)
                                .setRoot(name)
                                .build()))
                        .toList()));
            }
        } finally {
            channel.shutdownNow();
        }
    }
}
