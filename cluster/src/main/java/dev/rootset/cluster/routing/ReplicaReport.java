package dev.rootset.cluster.routing;

import dev.rootset.cluster.raft.Replica;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.proto.ReportProto;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What a node says of its replica of a group.
 *
 * @param status null unless the replica is open
 * @param serving see {@link Replica#serves}
 * @param problem why it is not open, or cannot catch up
 */
public record ReplicaReport(
        Replica.@Nullable Status status,
        boolean serving,
        @Nullable String problem) {
    static ReplicaReport of(ReportProto from) {
        Replica.Status status = new Replica.Status(
                from.hasLeader() ? from.getLeader() : null,
                from.getTerm(),
                from.getVoting(),
                from.getCommitIndex(),
                from.getAppliedTerm(),
                from.getAppliedIndex());
        return new ReplicaReport(
                from.getOpen() ? status : null, from.getServing(), from.hasProblem() ? from.getProblem() : null);
    }

    public ReportProto toProto(UUID group) {
        ReportProto.Builder to =
                ReportProto.newBuilder().setGroup(Values.toProto(group)).setServing(serving);
        Values.set(problem, to::setProblem);
        if (status != null) {
            Values.set(status.leader(), to::setLeader);
            to.setOpen(true)
                    .setTerm(status.term())
                    .setVoting(status.voting())
                    .setCommitIndex(status.commitIndex())
                    .setAppliedTerm(status.appliedTerm())
                    .setAppliedIndex(status.appliedIndex());
        }
        return to.build();
    }
}
