package dev.rootset.service.grpc.call;

import com.google.protobuf.Message;
import dev.rootset.service.access.Access;
import dev.rootset.service.access.Rights;
import dev.rootset.service.access.Tokens;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.MemoryBudget;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.PrototypeMarshaller;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServiceDescriptor;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Binds the methods of a service to their handlers and to the rights that they need. */
public final class Methods {
    private static final Metadata.Key<String> AUTHORIZATION =
            Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);
    private static final Metadata.Key<String> ENCODING =
            Metadata.Key.of("grpc-encoding", Metadata.ASCII_STRING_MARSHALLER);

    private final Tokens tokens;
    private final MemoryBudget memory;
    private final List<ServerMethodDefinition<?, ?>> bound = new ArrayList<>();

    /** Each call gets its budget from {@code memory}. The server must have {@link Arrivals} among its tracers. */
    public Methods(Tokens tokens, MemoryBudget memory) {
        this.tokens = tokens;
        this.memory = memory;
    }

    /** Binds a method that answers one message with one. */
    public <Q extends Message, A extends Message> void unary(
            MethodDescriptor<Q, A> method, Access needed, Function<Q, String> heap, Function<Q, A> handler) {
        bind(method, needed, heap, (request, call) -> call.send(handler.apply(request)));
    }

    /** Binds a method that needs a right on the heap that its first message names. */
    public <Q extends Message, A extends Message> void bind(
            MethodDescriptor<Q, A> method, Access needed, Function<Q, String> heap, Call.Handler<Q, A> handler) {
        bindForAnyToken(method, (first, call) -> {
            call.rights().require(heap.apply(first), needed);
            handler.handle(first, call);
        });
    }

    /** Binds a method that any valid token may call. */
    public <Q extends Message, A extends Message> void bindForAnyToken(
            MethodDescriptor<Q, A> method, Call.Handler<Q, A> handler) {
        PrototypeMarshaller<Q> requests = (PrototypeMarshaller<Q>) method.getRequestMarshaller();
        ServerCallHandler<InputStream, InputStream> starter = (call, headers) -> {
            Rights rights;
            try {
                rights = tokens.authenticate(headers.get(AUTHORIZATION));
            } catch (StoreException refusal) {
                Statuses.close(call, refusal);
                return new ServerCall.Listener<>() {};
            }
            // Most clients always accept gzip, so only sending it shows that one wants it.
            if ("gzip".equals(headers.get(ENCODING))) {
                call.setCompression("gzip");
            }
            return new Call<>(call, requests, rights, memory, handler).start();
        };
        bound.add(ServerMethodDefinition.create(
                method.toBuilder(new Unparsed(), new Unparsed()).build(), starter));
    }

    /** The bound methods, under the name and schema of {@code service}. */
    public ServerServiceDefinition as(ServiceDescriptor service) {
        ServiceDescriptor.Builder descriptor =
                ServiceDescriptor.newBuilder(service.getName()).setSchemaDescriptor(service.getSchemaDescriptor());
        bound.forEach(method -> descriptor.addMethod(method.getMethodDescriptor()));
        ServerServiceDefinition.Builder definition = ServerServiceDefinition.builder(descriptor.build());
        bound.forEach(definition::addMethod);
        return definition.build();
    }

    /** Leaves parsing and serializing to the {@link Call}, which first finds room for the result. */
    private static final class Unparsed implements MethodDescriptor.Marshaller<InputStream> {
        @Override
        public InputStream stream(InputStream value) {
            return value;
        }

        @Override
        public InputStream parse(InputStream stream) {
            return stream;
        }
    }
}
