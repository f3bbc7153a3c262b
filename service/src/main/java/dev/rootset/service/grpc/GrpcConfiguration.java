package dev.rootset.service.grpc;

import dev.rootset.service.access.Exposure;
import dev.rootset.service.access.Tokens;
import dev.rootset.service.grpc.call.Arrivals;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.LocalAuthority;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.service.heaps.LongPolls;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.Store;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.v1.RootsetGrpc;
import io.grpc.BindableService;
import io.grpc.ServerInterceptor;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.protobuf.services.ProtoReflectionService;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.grpc.server.GlobalServerInterceptor;
import org.springframework.grpc.server.ServerBuilderCustomizer;

/** What the gRPC port serves. */
@Configuration(proxyBeanMethods = false)
final class GrpcConfiguration {
    @Bean
    BindableService rootsetGrpcService(Store store, Tokens tokens, HeapOptions options, LongPolls polls) {
        return service(
                store,
                new Methods(tokens, MemoryBudget.ofThisProcess()),
                options.limits().bodyBytes(),
                polls);
    }

    static BindableService service(Store store, Methods methods, long bodyBytes, LongPolls polls) {
        new ReadMethods(store).bindTo(methods);
        new WriteMethods(store, bodyBytes).bindTo(methods);
        new BlobMethods(store).bindTo(methods);
        new LeaseMethods(store).bindTo(methods);
        new CollectorMethods(store, bodyBytes, polls).bindTo(methods);
        new HeapMethods(store).bindTo(methods);
        return () -> methods.as(RootsetGrpc.getServiceDescriptor());
    }

    @Bean
    StoreHealth grpcHealthService(Store store) {
        return new StoreHealth(store::ready);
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
        return new LocalAuthority(exposure.localOnly());
    }

    /**
     * No service here blocks in a callback: each starts a virtual thread for what may wait. The window is fixed, since
     * Netty would otherwise widen it past what a call is charged for.
     */
    @Bean
    ServerBuilderCustomizer<NettyServerBuilder> grpcCallbacksOnNetty() {
        return server ->
                server.directExecutor().flowControlWindow(Call.WINDOW_BYTES).addStreamTracerFactory(new Arrivals());
    }
}
