package dev.rootset.service.grpc.call;

import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.DescriptorValidationException;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.Message;
import com.google.rpc.ErrorInfo;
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
import io.grpc.protobuf.ProtoFileDescriptorSupplier;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.StreamSupport;

/** Binds the methods of a service to their handlers and to the rights that they need. */
public final class Methods {
    private static final Metadata.Key<String> AUTHORIZATION =
            Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);
    private static final Metadata.Key<String> ENCODING =
            Metadata.Key.of("grpc-encoding", Metadata.ASCII_STRING_MARSHALLER);
    private static final Metadata.Key<String> IDEMPOTENCY_KEY =
            Metadata.Key.of("idempotency-key", Metadata.ASCII_STRING_MARSHALLER);

    private final Tokens tokens;
    private final MemoryBudget memory;
    private final Port port;
    private final List<ServerMethodDefinition<?, ?>> bound;
    private final boolean quick;

    /** Each call gets its budget from {@code memory}. The server must have been set up by {@code port}. */
    public Methods(Tokens tokens, MemoryBudget memory, Port port) {
        this(tokens, memory, port, new ArrayList<>(), false);
    }

    private Methods(
            Tokens tokens, MemoryBudget memory, Port port, List<ServerMethodDefinition<?, ?>> bound, boolean quick) {
        this.tokens = tokens;
        this.memory = memory;
        this.port = port;
        this.bound = bound;
        this.quick = quick;
    }

    /**
     * A view of this whose methods are first tried on the event loop. Their handlers must tell the budget before they
     * block.
     */
    public Methods quick() {
        return new Methods(tokens, memory, port, bound, true);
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
                port.connections().checkRoom(false);
            } catch (StoreException refusal) {
                Statuses.close(call, refusal);
                return new ServerCall.Listener<>() {};
            }
            // Most clients always accept gzip, so only sending it shows that one wants it.
            if ("gzip".equals(headers.get(ENCODING))) {
                call.setCompression("gzip");
            }
            Inbox inbox = new Inbox(call, memory);
            new Call<Q, A>(call, requests, rights, keysIn(headers), inbox, port).open(handler, quick);
            return inbox;
        };
        bound.add(ServerMethodDefinition.create(
                method.toBuilder(new Unparsed(), new Unparsed()).build(), starter));
    }

    /** The bound methods, under the name and schema of {@code service}. */
    public ServerServiceDefinition as(ServiceDescriptor service) {
        ServiceDescriptor.Builder descriptor =
                ServiceDescriptor.newBuilder(service.getName()).setSchemaDescriptor(withErrorDetails(service));
        bound.forEach(method -> descriptor.addMethod(method.getMethodDescriptor()));
        ServerServiceDefinition.Builder definition = ServerServiceDefinition.builder(descriptor.build());
        bound.forEach(definition::addMethod);
        return definition.build();
    }

    private static List<String> keysIn(Metadata headers) {
        Iterable<String> keys = headers.getAll(IDEMPOTENCY_KEY);
        return keys == null
                ? List.of()
                : StreamSupport.stream(keys.spliterator(), false).toList();
    }

    /**
     * Reflection serves only what a service's file imports, and a client needs {@code ErrorInfo} to show a refusal. The
     * file itself imports nothing of the kind, so that it compiles with protobuf's own types alone.
     */
    private static ProtoFileDescriptorSupplier withErrorDetails(ServiceDescriptor service) {
        FileDescriptor file = ((ProtoFileDescriptorSupplier) Objects.requireNonNull(service.getSchemaDescriptor()))
                .getFileDescriptor();
        List<FileDescriptor> imports = new ArrayList<>(file.getDependencies());
        FileDescriptorProto.Builder extended = file.toProto().toBuilder();
        for (Descriptor type : List.of(ErrorInfo.getDescriptor(), com.google.rpc.Status.getDescriptor())) {
            imports.add(type.getFile());
            extended.addDependency(type.getFile().getName());
        }
        try {
            FileDescriptor served = FileDescriptor.buildFrom(extended.build(), imports.toArray(FileDescriptor[]::new));
            return () -> served;
        } catch (DescriptorValidationException e) {
            throw new IllegalStateException(e);
        }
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
