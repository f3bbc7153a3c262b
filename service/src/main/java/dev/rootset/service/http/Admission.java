package dev.rootset.service.http;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.budget.Yielder;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Objects;
import java.util.function.BooleanSupplier;

/**
 * What one request takes from the process: its part of the memory budget, a connection, and turns on a processor.
 *
 * <p>Every request has one, but it costs nothing until the {@link RouteGuard} calls {@link #admit}. The actuator's
 * routes pass no guard, so the probes and the metrics are never refused. Each refusal here is a 503, and must come
 * before the request has changed anything.
 */
final class Admission implements AutoCloseable {
    /** A socket's buffers take a body of this size whole, so a shorter one seldom waits for its client. */
    static final int SHORT_BODY_BYTES = 32 << 10;

    private static final String ATTRIBUTE = Admission.class.getName();

    /** The connections above this share are left to the probes, and to requests that are being refused. */
    private static final double MOST_CONNECTIONS = 7.0 / 8;

    private static final double MOST_CONNECTIONS_FOR_LONG_WAITS = 3.0 / 4;

    /** A body above this size needs native memory. */
    private static final int NATIVE_BODY_BYTES = 1 << 20;

    /** The native state of zlib's compressor. */
    private static final int DEFLATER_BYTES = 264 << 10;

    private final MemoryBudget memory;
    private final ClientConnection connection;
    private final RequestBudget budget;
    private final Yielder yielder = new Yielder(false);
    private boolean admitted;
    private boolean mayWaitLong;
    private double othersShare;
    private long bytesSinceTurn;

    Admission(MemoryBudget memory, ClientConnection connection, BooleanSupplier clientLeft) {
        this.memory = memory;
        this.connection = connection;
        this.budget = memory.open(clientLeft);
    }

    static Admission of(HttpServletRequest request) {
        return (Admission) Objects.requireNonNull(request.getAttribute(ATTRIBUTE));
    }

    void attachTo(HttpServletRequest request) {
        request.setAttribute(ATTRIBUTE, this);
    }

    RequestBudget budget() {
        return budget;
    }

    /** Charges what the request holds merely by being in flight. */
    void admit() {
        othersShare = connection.hold();
        refuseAbove(MOST_CONNECTIONS);
        budget.chargeHeap(connection.requestBytes());
        admitted = true;
    }

    /**
     * Refuses a request that may stay long, unless there is room for it outside the reserves. Otherwise a crowd of
     * long polls or stalled downloads, each of them small, would shut out every short request.
     */
    void expectLongWait() {
        if (admitted && !mayWaitLong) {
            refuseAbove(MOST_CONNECTIONS_FOR_LONG_WAITS);
            long missingBytes = Math.max(0, MemoryBudget.SMALL_REQUEST_BYTES + 1 - connection.requestBytes());
            budget.chargeHeap(missingBytes);
            budget.refundHeap(missingBytes);
            mayWaitLong = true;
        }
    }

    /** Announces a body that is about to be sent or received at the client's pace. */
    void expectTransfer(long bytes) {
        if (bytes > SHORT_BODY_BYTES) {
            expectLongWait();
        }
    }

    /** Refuses a large body before it is sent, if it could only queue for native memory. */
    void expectToKeep(long bodyBytes) {
        if (bodyBytes > NATIVE_BODY_BYTES && memory.nativeBytes() > budget.poolBytes()) {
            throw new StoreException(ErrorCode.UNAVAILABLE, "the server is overloaded: other requests fill its memory");
        }
    }

    /** Charges a compressor for the answer, if memory is to spare. An answer can do without, so this refuses nothing. */
    boolean tryChargeDeflater() {
        if (memory.nativeBytes() + DEFLATER_BYTES > budget.poolBytes() / 2) {
            return false;
        }
        // On a budget of its own, or the request would count as large, and could have to queue in mid-answer.
        RequestBudget deflater = memory.open(() -> false);
        deflater.chargeNative(DEFLATER_BYTES);
        budget.onClose(deflater::close);
        return true;
    }

    /** Counts bytes that were copied or recoded, and now and then lets other requests run. */
    void worked(int bytes) {
        bytesSinceTurn += bytes;
        if (bytesSinceTurn >= SHORT_BODY_BYTES) {
            bytesSinceTurn = 0;
            if (yielder.isDue()) {
                yielder.giveWay();
            }
        }
    }

    @Override
    public void close() {
        try {
            budget.close();
        } finally {
            connection.release();
        }
    }

    private void refuseAbove(double share) {
        if (othersShare >= share) {
            throw new StoreException(
                    ErrorCode.UNAVAILABLE,
                    "the server is overloaded: other requests hold its connections (server.tomcat.max-connections)");
        }
    }
}
