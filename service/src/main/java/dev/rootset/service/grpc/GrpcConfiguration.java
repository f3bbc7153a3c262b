package dev.rootset.service.grpc;

import dev.rootset.service.access.Exposure;
import dev.rootset.service.access.Tokens;
import dev.rootset.service.grpc.call.LocalAuthority;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.service.grpc.call.Port;
import dev.rootset.service.grpc.call.TokenlessCalls;
import dev.rootset.service.heaps.LongPolls;
import dev.rootset.service.heaps.Watchers;
import dev.rootset.service.loop.Connections;
import dev.rootset.service.loop.EventLoops;
import dev.rootset.service.settings.Settings;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.Store;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.v1.RootsetGrpc;
import io.grpc.BindableService;
import io.grpc.ServerInterceptor;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.protobuf.services.ProtoReflectionService;
import java.time.Duration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.availability.ApplicationAvailability;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.grpc.server.GlobalServerInterceptor;
import org.springframework.grpc.server.ServerBuilderCustomizer;

/** What the gRPC port serves. */
@Configuration(proxyBeanMethods = false)
final class GrpcConfiguration {
    /**
     * The Java heap that is allowed for each connection when their limit is worked out. With this, all connections
     * together take about a quarter of it.
     */
    private static final int BYTES_PER_CONNECTION = 128 << 10;

    private static final double SHARE_OF_FILES = 1.0 / 8;

    @Bean
    Port grpcPort(EventLoops loops, Settings settings) {
        Integer limit = settings.limits().connections();
        return new Port(
                loops,
                new Connections(limit != null ? limit : Connections.limitFor(BYTES_PER_CONNECTION, SHARE_OF_FILES)));
    }

    @Bean
    BindableService rootsetGrpcService(
            Store store,
            Tokens tokens,
            HeapOptions options,
            Settings settings,
            LongPolls polls,
            Watchers watchers,
            Port port) {
        return service(
                store,
                new Methods(tokens, MemoryBudget.ofThisProcess(), port),
                options.limits().bodyBytes(),
                settings.idempotencyWindow(),
                polls,
                watchers);
    }

    static BindableService service(
            Store store,
            Methods methods,
            long bodyBytes,
            Duration idempotencyWindow,
            LongPolls polls,
            Watchers watchers) {
        Writes writes = new Writes(store, idempotencyWindow);
        new ReadMethods(store).bindTo(methods);
        new WatchMethods(store, watchers).bindTo(methods);
        new WriteMethods(store, writes, bodyBytes).bindTo(methods);
        new RootMethods(store, writes).bindTo(methods);
        new BlobMethods(store, writes).bindTo(methods);
        new LeaseMethods(store, writes).bindTo(methods);
        new FinalizerMethods(store, writes, bodyBytes, polls).bindTo(methods);
        new CollectorMethods(store).bindTo(methods);
        new HeapMethods(store).bindTo(methods);
        return () -> methods.as(RootsetGrpc.getServiceDescriptor());
    }

    @Bean
    StoreHealth grpcHealthService(Store store, ApplicationAvailability availability) {
        return new StoreHealth(
                () -> store.ready() && availability.getReadinessState() == ReadinessState.ACCEPTING_TRAFFIC);
    }

    /** Spring serves reflection v1. Python's client, among others, asks for v1alpha only. */
    @Bean
    @ConditionalOnBooleanProperty(name = "spring.grpc.server.reflection.enabled", matchIfMissing = true)
    @SuppressWarnings("deprecation")
    BindableService grpcAlphaReflectionService() {
        return ProtoReflectionService.newInstance();
    }

    @Bean
    @GlobalServerInterceptor
    ServerInterceptor grpcLocalAuthority(Exposure exposure) {
        return new LocalAuthority(exposure);
    }

    @Bean
    @GlobalServerInterceptor
    ServerInterceptor grpcTokenlessCalls(Port port) {
        return new TokenlessCalls(RootsetGrpc.SERVICE_NAME, port.connections());
    }

    @Bean
    ServerBuilderCustomizer<NettyServerBuilder> grpcOnTheEventLoops(Port port) {
        return port::applyTo;
    }
}
