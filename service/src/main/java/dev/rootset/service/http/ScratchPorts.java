package dev.rootset.service.http;

import dev.rootset.service.access.Tokens;
import dev.rootset.service.http.server.Listener;
import dev.rootset.service.loop.EventLoops;
import dev.rootset.service.settings.Settings;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.Store;
import io.micrometer.core.instrument.MeterRegistry;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import org.springframework.stereotype.Component;

/** Serves another store than the server's, through the same code, on a free loopback port. */
@Component
public final class ScratchPorts {
    private static final int HEAD_BYTES = 8 << 10;
    private static final int CONNECTIONS = 64;
    private static final Duration TIMEOUT = Duration.ofMinutes(1);

    private final List<Route.Source> sources;
    private final OriginFilter origins;
    private final HeapOptions options;
    private final Settings settings;
    private final EventLoops loops;

    ScratchPorts(
            List<Route.Source> sources,
            OriginFilter origins,
            HeapOptions options,
            Settings settings,
            EventLoops loops) {
        this.sources = sources;
        this.origins = origins;
        this.options = options;
        this.settings = settings;
        this.loops = loops;
    }

    /** The port has only the quick routes within a heap, which reach no store but their call's. The caller stops it. */
    public Listener open(Store store, Tokens tokens, MeterRegistry meters) {
        RouteTable table = new RouteTable(sources.stream()
                .flatMap(source -> source.routes().stream())
                .filter(route ->
                        route.pace() == Route.Pace.QUICK && route.template().startsWith(Route.HEAP))
                .toList());
        SpringBridge nothing = new SpringBridge(
                (_, response) -> {
                    response.setRawStatusCode(404);
                    return response.setComplete();
                },
                "/actuator/",
                "");
        InetSocketAddress address = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        Listener listener = new Listener(
                new Listener.Options(address, "server", null, true, false, HEAD_BYTES, CONNECTIONS, TIMEOUT, TIMEOUT),
                loops,
                new Dispatcher(store, options, settings, tokens, origins, meters).serving(table, nothing));
        listener.start();
        return listener;
    }
}
