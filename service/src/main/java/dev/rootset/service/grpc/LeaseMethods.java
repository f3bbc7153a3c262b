package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.READ;
import static dev.rootset.service.access.Access.WRITE;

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
import dev.rootset.v1.WriteResponse;
import java.time.Instant;
import java.util.Objects;

/** Leases. */
final class LeaseMethods {
    private final Store store;

    LeaseMethods(Store store) {
        this.store = store;
    }

    void bindTo(Methods methods) {
        methods.unary(RootsetGrpc.getGrantLeaseMethod(), WRITE, GrantLeaseRequest::getHeap, this::grant);
        methods.unary(RootsetGrpc.getGetLeaseMethod(), READ, GetLeaseRequest::getHeap, this::get);
        methods.unary(RootsetGrpc.getListLeasesMethod(), READ, ListLeasesRequest::getHeap, this::list);
        methods.unary(RootsetGrpc.getRenewLeaseMethod(), WRITE, RenewLeaseRequest::getHeap, this::renew);
        methods.unary(RootsetGrpc.getRevokeLeaseMethod(), WRITE, RevokeLeaseRequest::getHeap, this::revoke);
        methods.unary(RootsetGrpc.getHoldObjectMethod(), WRITE, HoldObjectRequest::getHeap, this::hold);
        methods.unary(RootsetGrpc.getReleaseObjectMethod(), WRITE, ReleaseObjectRequest::getHeap, this::release);
    }

    private Lease grant(GrantLeaseRequest request) {
        return leaseOf(write(request.getHeap(), new Write.GrantLease(request.getTtlSeconds())));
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

    private Lease renew(RenewLeaseRequest request) {
        return leaseOf(write(request.getHeap(), new Write.RenewLease(request.getLease())));
    }

    private WriteResponse revoke(RevokeLeaseRequest request) {
        return Answers.written(write(request.getHeap(), new Write.RevokeLease(request.getLease())));
    }

    private WriteResponse hold(HoldObjectRequest request) {
        return Answers.written(write(request.getHeap(), new Write.Hold(request.getLease(), request.getId())));
    }

    private WriteResponse release(ReleaseObjectRequest request) {
        return Answers.written(write(request.getHeap(), new Write.Release(request.getLease(), request.getId())));
    }

    private WriteResult write(String heap, Write write) {
        return store.heap(heap).write(write);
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
