package dev.rootset.service.behaviour;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientInterceptor;
import io.grpc.ClientInterceptors;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.StatusException;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.BlockingClientCall;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.MetadataUtils;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Makes gRPC calls of any shape, and turns their failures into those of {@link Client}. */
public record Rpc(Channel channel, CallOptions options) {
    public Rpc(Channel channel) {
        this(channel, CallOptions.DEFAULT);
    }

    /** A channel with no TLS, which the caller shuts down. */
    public static ManagedChannel connect(String host, int port) {
        return NettyChannelBuilder.forAddress(host, port, InsecureChannelCredentials.create())
                .proxyDetector(_ -> null)
                .build();
    }

    /** Like {@link #connect}, with a small fixed window, so that an answer that is not read soon stops coming. */
    public static ManagedChannel connectNarrowly(String host, int port) {
        return NettyChannelBuilder.forAddress(host, port, InsecureChannelCredentials.create())
                .proxyDetector(_ -> null)
                .flowControlWindow(64 << 10)
                .build();
    }

    public Rpc withAuthorization(String value) {
        return withHeader("authorization", value);
    }

    public Rpc withHeader(String name, String value) {
        Metadata headers = new Metadata();
        headers.put(Metadata.Key.of(name, Metadata.ASCII_STRING_MARSHALLER), value);
        return through(MetadataUtils.newAttachHeadersInterceptor(headers));
    }

    public Rpc through(ClientInterceptor interceptor) {
        return new Rpc(ClientInterceptors.intercept(channel, interceptor), options);
    }

    /** Sends one message and gets one. */
    public <Q, A> A call(MethodDescriptor<Q, A> method, Q request) {
        return exchange(method, List.of(request)).getFirst();
    }

    /** Sends all the requests, then gathers the answers. If the requests throw, the call is cancelled. */
    public <Q, A> List<A> exchange(MethodDescriptor<Q, A> method, Iterable<Q> requests) {
        BlockingClientCall<Q, A> call = open(method);
        try {
            for (Q request : requests) {
                if (!call.write(request)) {
                    break;
                }
            }
            call.halfClose();
            List<A> answers = new ArrayList<>();
            for (A answer = call.read(); answer != null; answer = call.read()) {
                answers.add(answer);
            }
            return answers;
        } catch (StatusException e) {
            throw Refused.of(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        } finally {
            call.cancel("done", null);
        }
    }

    /** Sends one message, and leaves the answers for the caller to read. */
    public <Q, A> BlockingClientCall<Q, A> start(MethodDescriptor<Q, A> method, Q request) {
        BlockingClientCall<Q, A> call = open(method);
        try {
            call.write(request);
            call.halfClose();
            return call;
        } catch (StatusException e) {
            throw Refused.of(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }

    /** Starts a call for the caller to drive, as a stream both ways whatever the method's own shape. */
    public <Q, A> BlockingClientCall<Q, A> open(MethodDescriptor<Q, A> method) {
        return ClientCalls.blockingBidiStreamingCall(
                channel,
                method.toBuilder()
                        .setType(MethodDescriptor.MethodType.BIDI_STREAMING)
                        .build(),
                options.getDeadline() == null ? options.withDeadlineAfter(2, TimeUnit.MINUTES) : options);
    }
}
