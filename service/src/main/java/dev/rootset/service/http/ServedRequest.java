package dev.rootset.service.http;

import dev.rootset.service.http.server.Exchange;
import dev.rootset.service.http.server.Response;
import dev.rootset.service.loop.Request;
import dev.rootset.store.StoreException;
import io.micrometer.core.instrument.LongTaskTimer;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** An exchange on its way to an answer or a problem, and then into the metrics. */
final class ServedRequest extends Request {
    private final Exchange exchange;
    private final RequestMetrics metrics;

    /** The label {@code uri} of its metrics; null if Spring keeps those. */
    private @Nullable String uri = RequestMetrics.UNKNOWN;

    private boolean exempt;
    private LongTaskTimer.@Nullable Sample active;

    ServedRequest(Exchange exchange, RequestMetrics metrics) {
        super(exchange.budget(), exchange.loop());
        this.exchange = exchange;
        this.metrics = metrics;
        exchange.onLeaving(this::onClientLeft);
    }

    Exchange exchange() {
        return exchange;
    }

    void countAs(@Nullable String label) {
        uri = label;
    }

    /** Lets it pass however full the budget and the connections are. The caller bounds the number of such requests. */
    void exempt() {
        exempt = true;
        exchange.keepConnection();
    }

    /**
     * Runs its first step, once a short body has arrived. A read that ends on the event loop holds nothing, so it is
     * admitted only if it does not.
     */
    void begin(Step first, boolean quick, boolean onlyReads) {
        if (!onlyReads || !exchange.body().isAbsent()) {
            exchange.admit();
        }
        if (exchange.body().isShort()) {
            exchange.body().onArrival(() -> start(first, quick));
        } else {
            start(first, false);
        }
    }

    @Override
    public void expectLongWait() {
        exchange.admit();
        exchange.expectLongWait();
        countAsActive();
    }

    @Override
    protected void beforeThread() {
        exchange.response().reset();
        if (!exempt) {
            exchange.admit();
        }
        countAsActive();
    }

    @Override
    protected boolean isExempt() {
        return exempt;
    }

    @Override
    protected void complete() throws IOException {
        exchange.response().finish();
    }

    /** An answer that fails after it has begun is broken off, so that no client takes it for a whole one. */
    @Override
    protected void end(@Nullable Throwable failure) {
        Response response = exchange.response();
        boolean brokenOff = failure != null && response.isCommitted();
        if (failure != null) {
            StoreException refusal = refusalFor(failure);
            if (!brokenOff) {
                Problems.send(response.reset(), refusal);
            }
        }
        if (active != null) {
            active.stop();
        }
        if (uri != null) {
            metrics.record(exchange.method(), uri, response.status(), System.nanoTime() - exchange.startNanos());
        }
        exchange.end(!brokenOff);
    }

    private void countAsActive() {
        if (active == null && uri != null) {
            active = metrics.active(exchange.method());
        }
    }
}
