package dev.rootset.service.http.tomcat;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import jakarta.servlet.ServletConnection;
import java.util.concurrent.Future;
import org.apache.coyote.Processor;
import org.apache.coyote.http11.Http11NioProtocol;
import org.apache.coyote.http11.Http11Processor;
import org.jspecify.annotations.Nullable;

/** Tomcat's HTTP/1.1, with {@link Connections} kept within the Java heap. Tomcat makes it from the class's name. */
public final class BoundedProtocol extends Http11NioProtocol {
    /** Tomcat's own default, which stays within the usual limits on open files. */
    private static final int MOST_CONNECTIONS = 8_192;

    private static final long SWEEP_MILLIS = 200;

    private final Connections connections = new Connections(getEndpoint());
    private @Nullable Future<?> sweeps;

    /**
     * Sets the limit so that all connections take under half of the Java heap, even if each has a request that the
     * budget does not count: one whose head is still arriving, or whose body is being discarded after a refusal.
     */
    void limitConnectionsFor(long javaHeapBytes) {
        long shareBytes = TomcatConnection.baseBytes(isSSLEnabled()) * 16 / 7;
        setMaxConnections(Math.clamp(javaHeapBytes / shareBytes, 1, MOST_CONNECTIONS));
    }

    @Override
    public void start() throws Exception {
        super.start();
        // An HTTP/2 connection waits for its client even while it has requests, so it would pass for an idle one.
        if (findUpgradeProtocols().length == 0) {
            sweeps = getUtilityExecutor()
                    .scheduleWithFixedDelay(connections::sweep, SWEEP_MILLIS, SWEEP_MILLIS, MILLISECONDS);
        }
    }

    @Override
    public void stop() throws Exception {
        if (sweeps != null) {
            sweeps.cancel(false);
        }
        super.stop();
    }

    /** Near the limit, each connection ends after its answer, so that clients that wait to connect get a turn. */
    @Override
    public int getMaxKeepAliveRequests() {
        return connections.areNearTheLimit() ? 1 : super.getMaxKeepAliveRequests();
    }

    @Override
    protected Processor createProcessor() {
        return new Http11Processor(this, getAdapter()) {
            @Override
            protected ServletConnection getServletConnection() {
                return new TomcatConnection(super.getServletConnection(), getSocketWrapper(), request, connections);
            }
        };
    }
}
