package dev.rootset.cluster.wire;

import dev.rootset.store.StoreException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.Executor;
import org.apache.ratis.thirdparty.io.grpc.Metadata;
import org.apache.ratis.thirdparty.io.grpc.ServerCall;
import org.apache.ratis.thirdparty.io.grpc.ServerCallExecutorSupplier;
import org.apache.ratis.thirdparty.io.grpc.ServerServiceDefinition;
import org.apache.ratis.thirdparty.io.grpc.Status;
import org.apache.ratis.thirdparty.io.grpc.netty.NettyServerBuilder;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes other nodes' calls, and answers each on a virtual thread. */
public final class Endpoint {
    private static final Logger LOG = LoggerFactory.getLogger(Endpoint.class);

    /** Reads a call and writes its answer. A {@link StoreException} goes to the caller. */
    public interface Handler {
        void serve(Pipe pipe) throws IOException;
    }

    private final Handler handler;

    public Endpoint(Handler handler) {
        this.handler = handler;
    }

    public void addTo(NettyServerBuilder server) {
        // These calls' listeners only queue frames, so they need not hop to a pool as Ratis's own must.
        server.callExecutor(new ServerCallExecutorSupplier() {
            @Override
            public <Q, A> @Nullable Executor getExecutor(ServerCall<Q, A> call, Metadata headers) {
                return Pipe.SERVICE.equals(call.getMethodDescriptor().getServiceName()) ? Runnable::run : null;
            }
        });
        server.addService(ServerServiceDefinition.builder(Pipe.SERVICE)
                .addMethod(Pipe.METHOD, (call, _) -> new Callee(call).start())
                .build());
    }

    private final class Callee extends ServerCall.Listener<byte[]> implements Pipe.Transport {
        private final ServerCall<byte[], byte[]> call;
        private final Pipe pipe = new Pipe(this);
        private boolean answering;
        private boolean closed;

        Callee(ServerCall<byte[], byte[]> call) {
            this.call = call;
        }

        Callee start() {
            call.request(Pipe.BUFFERED_FRAMES);
            Thread.ofVirtual().name("rootset-forwarded").start(this::serve);
            return this;
        }

        private void serve() {
            try (pipe) {
                try {
                    handler.serve(pipe);
                    pipe.finish();
                } catch (StoreException refusal) {
                    pipe.refuse(refusal);
                }
            } catch (IOException | UncheckedIOException e) {
                LOG.debug("A call from another node broke off", e);
            } catch (RuntimeException e) {
                LOG.error("A call from another node failed", e);
            }
        }

        @Override
        public void onMessage(byte[] frame) {
            pipe.onFrame(frame);
        }

        @Override
        public void onHalfClose() {
            pipe.onInputEnded();
        }

        @Override
        public void onReady() {
            pipe.onReady();
        }

        @Override
        public void onCancel() {
            pipe.onOver(Status.CANCELLED.withDescription("the caller left"));
        }

        @Override
        public boolean isReady() {
            return call.isReady();
        }

        @Override
        public void request(int frames) {
            call.request(frames);
        }

        @Override
        public void send(byte[] frame) {
            if (!answering) {
                answering = true;
                call.sendHeaders(new Metadata());
            }
            call.sendMessage(frame);
        }

        @Override
        public void finish() {
            close(Status.OK);
        }

        @Override
        public void abort() {
            close(Status.INTERNAL.withDescription("the other node failed; see its log"));
        }

        private void close(Status status) {
            if (!closed) {
                closed = true;
                call.close(status, new Metadata());
            }
        }
    }
}
