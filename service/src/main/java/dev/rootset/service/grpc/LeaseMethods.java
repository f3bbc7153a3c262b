package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.READ;

import com.google.protobuf.Timestamp;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.store.Store;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.v1.GetLeaseRequest;
import dev.rootset.v1.GrantLeaseRequest;
import dev.rootset.v1.HoldObjectRequest;
import dev.rootset.v1.Lease;
import dev.rootset.v1.ListLeasesRequest;
import dev.rootset.v1.ListLeasesResponse;
import dev.rootset.v1.ReleaseObjectRequest;
import dev.rootset.v1.RenewLeaseRequest;
import dev.rootset.v1.RevokeLeaseRequest;
import dev.rootset.v1.RootsetGrpc;
import java.time.Instant;
import java.util.Objects;

/** Leases. */
final class LeaseMethods {
    private final Store store;

    LeaseMethods(Store store) {
        this.store = store;
    }

    void bindTo(Methods methods) {
        methods.quick().unary(RootsetGrpc.getGetLeaseMethod(), READ, GetLeaseRequest::getHeap, this::get);
        methods.quick().unary(RootsetGrpc.getListLeasesMethod(), READ, ListLeasesRequest::getHeap, this::list);
        methods.write(
                RootsetGrpc.getGrantLeaseMethod(),
                store,
                GrantLeaseRequest::getHeap,
                request -> new Write.GrantLease(request.getTtlSeconds()),
                LeaseMethods::leaseOf);
        methods.write(
                RootsetGrpc.getRenewLeaseMethod(),
                store,
                RenewLeaseRequest::getHeap,
                request -> new Write.RenewLease(request.getLease()),
                LeaseMethods::leaseOf);
        methods.write(
                RootsetGrpc.getRevokeLeaseMethod(),
                store,
                RevokeLeaseRequest::getHeap,
                request -> new Write.RevokeLease(request.getLease()),
                Answers::written);
        methods.write(
                RootsetGrpc.getHoldObjectMethod(),
                store,
                HoldObjectRequest::getHeap,
                request -> new Write.Hold(request.getLease(), request.getId()),
                Answers::written);
        methods.write(
                RootsetGrpc.getReleaseObjectMethod(),
                store,
                ReleaseObjectRequest::getHeap,
                request -> new Write.Release(request.getLease(), request.getId()),
                Answers::written);
    }

    private Lease get(GetLeaseRequest request) {
        return message(store.heap(request.getHeap()).lease(request.getLease()));
    }

    private ListLeasesResponse list(ListLeasesRequest request) {
        var page = store.heap(request.getHeap())
                .leases(Fields.optional(request.getAfter()), Fields.pageSize(request.getLimit()));
        return ListLeasesResponse.newBuilder()
                .addAllLeases(page.items().stream().map(LeaseMethods::message).toList())
                .setNext(Fields.orEmpty(page.next()))
                .setRevision(page.revision())
                .build();
    }

    private static Lease leaseOf(WriteResult result) {
        return message(Objects.requireNonNull(result.lease()));
    }

    private static Lease message(dev.rootset.store.Lease lease) {
        Instant expiry = lease.expiresAt();
        return Lease.newBuilder()
                .setId(lease.id())
                .setTtlSeconds(lease.ttlSeconds())
                .setExpiresAt(Timestamp.newBuilder()
                        .setSeconds(expiry.getEpochSecond())
                        .setNanos(expiry.getNano()))
                .build();
    }
}
