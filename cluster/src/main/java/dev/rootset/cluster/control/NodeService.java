package dev.rootset.cluster.control;

import dev.rootset.cluster.catalog.CatalogFormat;
import dev.rootset.cluster.raft.Admission;
import dev.rootset.cluster.raft.Member;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.cluster.routing.Format1Calls;
import dev.rootset.cluster.routing.HeapService;
import dev.rootset.cluster.wire.Endpoint;
import dev.rootset.cluster.wire.Pipe;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.proto.AdmissionProto;
import dev.rootset.cluster.wire.proto.CatalogProto;
import dev.rootset.cluster.wire.proto.CommitNotice;
import dev.rootset.cluster.wire.proto.Heartbeat;
import dev.rootset.cluster.wire.proto.Reply;
import dev.rootset.cluster.wire.proto.ReportRequest;
import dev.rootset.cluster.wire.proto.Reports;
import dev.rootset.cluster.wire.proto.Request;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.file.Faults;
import java.io.IOException;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Answers what other nodes ask of this one. Requests about the cluster itself are never refused for want of memory. */
public final class NodeService implements Endpoint.Handler {
    private final Host host;
    private final HeapService heaps;
    private final CatalogWriter writer;
    private final ReplicaReconciler reconciler;
    private final Leadership leadership;

    public NodeService(Host host, CatalogWriter writer, ReplicaReconciler reconciler, Leadership leadership) {
        this.host = host;
        this.heaps = new HeapService(host.heaps(), host.uses());
        this.writer = writer;
        this.reconciler = reconciler;
        this.leadership = leadership;
    }

    @Override
    public CompletableFuture<Reply.Builder> answer(Request request) {
        UUID group = Values.toUuid(request.getGroup());
        Reply.Builder reply = Reply.newBuilder();
        return switch (request.getKindCase()) {
            case WRITE -> heaps.submit(group, request.getWrite());
            case TOUCH ->
                onThread(() -> {
                    heaps.touch(group, request.getTouch());
                    return reply;
                });
            case COMMIT -> {
                learn(group, request.getCommit());
                yield CompletableFuture.completedFuture(reply);
            }
            case TERM ->
                CompletableFuture.completedFuture(
                        reply.setTerm(termOf(group, CatalogFormat.toMember(request.getTerm()))));
            case READ_INDEX ->
                host.heaps()
                        .leading(group)
                        .readIndexFor(
                                CatalogFormat.toMember(request.getReadIndex().getFollower()),
                                request.getReadIndex().getTerm())
                        .thenApply(reply::setReadIndex);
            case HEARTBEAT -> CompletableFuture.completedFuture(reply.setHeartbeat(answer(request.getHeartbeat())));
            case REPORT -> CompletableFuture.completedFuture(reply.setReports(report(request.getReport())));
            case ANNOUNCE ->
                onThread(() -> {
                    adopt(request.getAnnounce());
                    reconciler.reconcile(group);
                    return reply;
                });
            case CATALOG -> onThread(() -> reply.setCatalog(writer.answer(request.getCatalog())));
            case ADMIT ->
                onThread(() -> {
                    Admission admission = leadership.admit(group, CatalogFormat.toMember(request.getAdmit()));
                    return reply.setAdmission(AdmissionProto.newBuilder()
                            .setTerm(admission.term())
                            .setIndex(admission.index()));
                });
            case KIND_NOT_SET -> throw Values.unknown("this kind of request");
        };
    }

    @Override
    public void serve(Pipe pipe) throws IOException {
        heaps.serve(pipe);
    }

    @Override
    public byte[] answerInFormat1(byte[] request) throws IOException {
        return Format1Calls.answer(request, host.folder(), host.peers(), host.raft());
    }

    private long termOf(UUID group, Member member) {
        Replica replica = host.raft().replica(group);
        if (replica == null || !member.equals(host.folder().self())) {
            throw new StoreException(ErrorCode.UNAVAILABLE, member + " has no such replica open here");
        }
        return replica.term();
    }

    private void learn(UUID group, CommitNotice notice) {
        Replica replica = host.raft().replica(group);
        if (replica != null) {
            replica.learnCommit(CatalogFormat.toMember(notice.getLeader()), notice.getTerm(), notice.getIndex());
        }
    }

    private Heartbeat.Builder answer(Heartbeat theirs) {
        return host.peers()
                .answer(theirs)
                .addAllServed(new Availability(host)
                        .servedHere().stream().map(Values::toProto).toList());
    }

    private Reports.Builder report(ReportRequest request) {
        Reports.Builder reports = Reports.newBuilder();
        reconciler
                .report(request.getGroupsList().stream().map(Values::toUuid).toList())
                .forEach((group, report) -> reports.addReports(report.toProto(group)));
        return reports;
    }

    private void adopt(CatalogProto catalog) {
        try {
            host.folder().adopt(CatalogFormat.toCatalog(catalog));
        } catch (IOException e) {
            throw new StoreException(ErrorCode.UNAVAILABLE, Faults.describe(e), e);
        }
    }

    private static CompletableFuture<Reply.Builder> onThread(Supplier<Reply.Builder> work) {
        return CompletableFuture.supplyAsync(work, Thread::startVirtualThread);
    }
}
