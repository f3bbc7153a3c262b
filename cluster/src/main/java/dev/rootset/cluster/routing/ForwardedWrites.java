package dev.rootset.cluster.routing;

import dev.rootset.cluster.wire.Receipts;
import dev.rootset.cluster.wire.Submissions;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.proto.Reply;
import dev.rootset.cluster.wire.proto.WriteProto;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.budget.WouldBlockException;
import dev.rootset.store.request.Receipt;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/**
 * Makes the short writes that other nodes send on the shared stream. A long receipt would hold that stream up, so the
 * reply is then a ticket, with which the caller fetches the receipt on a stream of its own.
 */
final class ForwardedWrites {
    /** What this node holds for a short write, beside its body. */
    private static final int SHORT_WRITE_BYTES = 1 << 10;

    /** Expires the tickets. A caller fetches its receipt at once, unless it has died. */
    private static final Executor AFTER_TICKET_EXPIRY = CompletableFuture.delayedExecutor(10, TimeUnit.SECONDS);

    /** A receipt that waits to be fetched, with the budget that it is charged to. */
    private record Held(Receipt receipt, RequestBudget budget) {}

    private final LocalHeaps local;
    private final Map<UUID, Held> tickets = new ConcurrentHashMap<>();

    /**
     * Tries short writes as an event loop does; one that has to wait moves to a thread of its own. On the network's thread
     * a crowd of them would delay the heartbeats, and cause elections.
     */
    private final Executor loop = new ThreadPoolExecutor(
            0,
            1,
            1,
            TimeUnit.MINUTES,
            new LinkedBlockingQueue<>(),
            Thread.ofPlatform().daemon().name("rootset-forwarded-writes").factory());

    ForwardedWrites(LocalHeaps local) {
        this.local = local;
    }

    /** Makes a short write, without blocking. */
    CompletableFuture<Reply.Builder> submit(UUID group, WriteProto write) {
        RequestBudget budget = MemoryBudget.ofThisProcess().open(() -> false);
        budget.hold(SHORT_WRITE_BYTES + write.getSerializedSize());
        Function<Boolean, CompletableFuture<Receipt>> attempt = mayBlock -> {
            budget.setMayBlock(mayBlock);
            return budget.bind(() -> local.led(group).submit(Submissions.toSubmission(write)));
        };
        return CompletableFuture.completedFuture(false)
                .thenComposeAsync(attempt, loop)
                .exceptionallyCompose(failure -> failure.getCause() instanceof WouldBlockException
                        ? CompletableFuture.completedFuture(true).thenComposeAsync(attempt, Thread::startVirtualThread)
                        : CompletableFuture.failedFuture(failure))
                .thenApply(receipt -> Receipts.isShort(receipt)
                        ? Reply.newBuilder().setReceipt(Receipts.toProto(receipt))
                        : Reply.newBuilder().setTicket(Values.toProto(hold(receipt, budget))))
                .whenComplete((reply, failure) -> {
                    if (failure != null || !reply.hasTicket()) {
                        budget.close();
                    }
                });
    }

    /** Sends the receipt that a ticket stands for. It works once. */
    void sendReceipt(UUID ticket, OutputStream out) throws IOException {
        Held held = tickets.remove(ticket);
        if (held == null) {
            throw new StoreException(ErrorCode.UNAVAILABLE, "it was not fetched in time");
        }
        try (RequestBudget _ = held.budget()) {
            Receipts.write(held.receipt(), out);
        }
    }

    private UUID hold(Receipt receipt, RequestBudget budget) {
        // Random, so that a ticket from before a restart fetches nothing.
        ThreadLocalRandom random = ThreadLocalRandom.current();
        UUID ticket = new UUID(random.nextLong(), random.nextLong());
        tickets.put(ticket, new Held(receipt, budget));
        AFTER_TICKET_EXPIRY.execute(() -> {
            Held unfetched = tickets.remove(ticket);
            if (unfetched != null) {
                unfetched.budget().close();
            }
        });
        return ticket;
    }
}
