package dev.rootset.cluster.routing;

import dev.rootset.cluster.wire.BrokenLinkException;
import dev.rootset.cluster.wire.Link;
import dev.rootset.cluster.wire.Pipe;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.proto.Reply;
import dev.rootset.cluster.wire.proto.ReportRequest;
import dev.rootset.cluster.wire.proto.Request;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;

/**
 * Another node, as of its last heartbeat. Each request is made once. It fails with the callee's {@link StoreException};
 * else with {@link ErrorCode#UNAVAILABLE} if it had no effect, and {@link ErrorCode#OUTCOME_UNKNOWN} if it may have.
 */
public record Peer(PeerState state, Link link) {
    public String name() {
        return state.member().node();
    }

    /**
     * Sends a short request. The reply comes on a network thread, which must not be kept waiting.
     *
     * @param changes whether the request may have changed something that clients see when its reply is lost
     */
    public CompletableFuture<Reply> ask(Request.Builder request, boolean changes) {
        if (state.format() == 1) {
            return CompletableFuture.failedFuture(tooOld());
        }
        return link.ask(request)
                .exceptionallyCompose(failure -> CompletableFuture.failedFuture(
                        failure instanceof BrokenLinkException broken
                                ? lost(broken, changes && broken.wasSent())
                                : failure));
    }

    /** Waits for the node's reports on those of these groups that belong on it. */
    public Map<UUID, ReplicaReport> report(List<UUID> groups, Duration limit) {
        try {
            if (state.format() == 1) {
                return Format1Calls.report(link, name(), groups, limit);
            }
            ReportRequest.Builder request = ReportRequest.newBuilder()
                    .addAllGroups(groups.stream().map(Values::toProto).toList());
            return await(ask(Request.newBuilder().setReport(request), false), limit)
                    .getReports()
                    .getReportsList()
                    .stream()
                    .collect(Collectors.toMap(report -> Values.toUuid(report.getGroup()), ReplicaReport::of));
        } catch (IOException e) {
            throw lost(e, false);
        }
    }

    /** Waits for a reply, or throws the callee's refusal. */
    static Reply await(CompletableFuture<Reply> reply, Duration limit) throws IOException {
        try {
            return reply.get(limit.toNanos(), TimeUnit.NANOSECONDS);
        } catch (TimeoutException e) {
            throw new IOException("it is silent", e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IOException("interrupted", e);
        } catch (ExecutionException e) {
            if (e.getCause() instanceof StoreException refusal) {
                throw refusal;
            }
            throw e.getCause() instanceof IOException broken ? broken : new IOException(e);
        }
    }

    Pipe open() throws BrokenLinkException {
        if (state.format() == 1) {
            throw tooOld();
        }
        return link.open();
    }

    StoreException lost(IOException cause, boolean mayHaveChanged) {
        return mayHaveChanged
                ? new StoreException(
                        ErrorCode.OUTCOME_UNKNOWN, "the leader " + name() + " was lost before it answered", cause)
                : new StoreException(
                        ErrorCode.UNAVAILABLE,
                        "the node " + name() + " does not answer (" + cause.getMessage() + ")",
                        cause);
    }

    private StoreException tooOld() {
        return new StoreException(
                ErrorCode.UNAVAILABLE,
                "the leader " + name()
                        + " runs an older Rootset; send the request to it, or wait until it is upgraded");
    }
}
