package dev.rootset.cluster.routing;

import dev.rootset.cluster.wire.Receipts;
import dev.rootset.cluster.wire.Submissions;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.proto.Request;
import dev.rootset.cluster.wire.proto.UuidProto;
import dev.rootset.cluster.wire.proto.WriteProto;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.Write;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.commit.Outcomes;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.Submission;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/**
 * Sends writes to a heap's leader on another node, each once. A receipt is charged to the budget that was current at the
 * call. {@link ForwardedWrites} is the other end.
 */
record RemoteWrites(Peer peer, UUID group) {
    Receipt write(Submission submission) {
        WriteProto message = Submissions.toProto(submission);
        if (Submissions.isShort(submission)) {
            return Outcomes.await(submit(message));
        }
        RemoteCalls.Sender rest = submission.operation().write() instanceof Write.CreateBlob blob
                ? pipe -> RemoteCalls.upload(blob.bytes(), pipe)
                : pipe -> Submissions.writeFollowing(submission, pipe.out());
        RemoteCalls calls = new RemoteCalls(peer, group);
        return calls.call(calls.request().setWrite(message), rest, (reply, pipe) -> {
            try {
                return Receipts.read(reply.getReceipt(), pipe.in());
            } catch (StoreException refusal) {
                throw answerLost(refusal, submission.mayWrite());
            }
        });
    }

    /** Sends a {@linkplain Submissions#isShort short} write on the shared stream. Only a long receipt takes a thread. */
    CompletableFuture<Receipt> submit(WriteProto write) {
        RequestBudget budget = RequestBudget.current();
        boolean mayWrite = !write.getReadOnly();
        return peer.ask(Request.newBuilder().setGroup(Values.toProto(group)).setWrite(write), mayWrite)
                .thenCompose(reply -> reply.hasTicket()
                        ? CompletableFuture.supplyAsync(
                                () -> budget.bind(() -> fetch(reply.getTicket(), mayWrite)), Thread::startVirtualThread)
                        : CompletableFuture.completedFuture(Receipts.toReceipt(reply.getReceipt())));
    }

    private Receipt fetch(UuidProto ticket, boolean mayWrite) {
        RemoteCalls calls = new RemoteCalls(peer, group);
        try {
            return calls.call(
                    calls.request().setReceipt(ticket), (reply, pipe) -> Receipts.read(reply.getReceipt(), pipe.in()));
        } catch (StoreException refusal) {
            throw answerLost(refusal, mayWrite);
        }
    }

    /**
     * The error for a receipt that could not be fetched. The leader has made the write, so no refusal may say that it
     * had no effect.
     */
    private StoreException answerLost(StoreException refusal, boolean mayWrite) {
        return mayWrite
                ? new StoreException(
                        ErrorCode.OUTCOME_UNKNOWN,
                        "the answer of the leader " + peer.name() + " was lost: " + refusal.getMessage(),
                        refusal)
                : refusal;
    }
}
