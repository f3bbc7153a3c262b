package dev.rootset.service.grpc.call;

import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.ServerStreamTracer;
import java.util.function.LongConsumer;

/**
 * Tells a call of each part of a message as it arrives. gRPC gathers a whole message before it hands it over, so a crowd
 * of slow senders could otherwise fill Netty's memory with messages that nobody has paid for.
 */
public final class Arrivals extends ServerStreamTracer.Factory {
    private static final Context.Key<Tracer> TRACER = Context.key("rootset-arrivals");

    @Override
    public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
        return new Tracer();
    }

    /** Makes Netty's thread tell {@code listener} how many bytes arrive for the call that is starting. */
    static void listen(LongConsumer listener) {
        TRACER.get().listener = listener;
    }

    private static final class Tracer extends ServerStreamTracer {
        private volatile LongConsumer listener = _ -> {};

        @Override
        public Context filterContext(Context context) {
            return context.withValue(TRACER, this);
        }

        @Override
        public void inboundWireSize(long bytes) {
            listener.accept(bytes);
        }
    }
}
