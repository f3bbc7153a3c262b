package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.READ;

import dev.rootset.service.grpc.call.Methods;
import dev.rootset.store.Store;
import dev.rootset.store.Write;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Receipt;
import dev.rootset.v1.GetLeaseRequest;
import dev.rootset.v1.GrantLeaseRequest;
import dev.rootset.v1.HoldObjectRequest;
import dev.rootset.v1.Lease;
import dev.rootset.v1.ListLeasesRequest;
import dev.rootset.v1.ListLeasesResponse;
import dev.rootset.v1.ReleaseObjectRequest;
import dev.rootset.v1.RenewLeaseRequest;
import dev.rootset.v1.RenewRootRequest;
import dev.rootset.v1.RevokeLeaseRequest;
import dev.rootset.v1.RootsetGrpc;
import java.util.Objects;

/** The gRPC methods for leases. */
final class LeaseMethods {
    private final Store store;
    private final Writes writes;

    LeaseMethods(Store store, Writes writes) {
        this.store = store;
        this.writes = writes;
    }

    void bindTo(Methods methods) {
        methods.quick().unary(RootsetGrpc.getGetLeaseMethod(), READ, GetLeaseRequest::getHeap, this::get);
        methods.quick().unary(RootsetGrpc.getListLeasesMethod(), READ, ListLeasesRequest::getHeap, this::list);
        writes.bind(
                methods,
                RootsetGrpc.getGrantLeaseMethod(),
                GrantLeaseRequest::getHeap,
                request -> new Operation.Basic(new Write.GrantLease(request.getTtlSeconds())),
                LeaseMethods::leaseOf);
        writes.bind(
                methods,
                RootsetGrpc.getRenewLeaseMethod(),
                RenewLeaseRequest::getHeap,
                request -> new Operation.Basic(new Write.RenewLease(request.getLease())),
                LeaseMethods::leaseOf);
        writes.bind(
                methods,
                RootsetGrpc.getRenewRootMethod(),
                RenewRootRequest::getHeap,
                request -> new Operation.RenewRoot(
                        request.getRoot(), request.hasTtlSeconds() ? request.getTtlSeconds() : null),
                LeaseMethods::leaseOf);
        writes.bind(
                methods,
                RootsetGrpc.getRevokeLeaseMethod(),
                RevokeLeaseRequest::getHeap,
                request -> new Operation.Basic(new Write.RevokeLease(request.getLease())),
                Answers::written);
        writes.bind(
                methods,
                RootsetGrpc.getHoldObjectMethod(),
                HoldObjectRequest::getHeap,
                request -> new Operation.Basic(new Write.Hold(request.getLease(), request.getId())),
                Answers::written);
        writes.bind(
                methods,
                RootsetGrpc.getReleaseObjectMethod(),
                ReleaseObjectRequest::getHeap,
                request -> new Operation.Basic(new Write.Release(request.getLease(), request.getId())),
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

    private static Lease leaseOf(Receipt receipt) {
        return message(Objects.requireNonNull(receipt.result().lease()));
    }

    private static Lease message(dev.rootset.store.Lease lease) {
        return Lease.newBuilder()
                .setId(lease.id())
                .setTtlSeconds(lease.ttlSeconds())
                .setExpiresAt(Answers.expiry(lease))
                .build();
    }
}
