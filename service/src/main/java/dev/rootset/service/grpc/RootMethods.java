package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.READ;

import dev.rootset.service.grpc.call.Methods;
import dev.rootset.store.Lease;
import dev.rootset.store.Store;
import dev.rootset.store.Write;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.RootPage;
import dev.rootset.v1.DeleteRootRequest;
import dev.rootset.v1.DeleteRootsRequest;
import dev.rootset.v1.ListRootsRequest;
import dev.rootset.v1.ListRootsResponse;
import dev.rootset.v1.Root;
import dev.rootset.v1.RootsetGrpc;
import java.util.List;

/** The gRPC methods that list and delete roots. */
final class RootMethods {
    private final Store store;
    private final Writes writes;

    RootMethods(Store store, Writes writes) {
        this.store = store;
        this.writes = writes;
    }

    void bindTo(Methods methods) {
        methods.quick().unary(RootsetGrpc.getListRootsMethod(), READ, ListRootsRequest::getHeap, this::list);
        writes.bind(
                methods,
                RootsetGrpc.getDeleteRootMethod(),
                DeleteRootRequest::getHeap,
                request -> new Operation.Basic(new Write.DeleteRoot(
                        request.getRoot(), Fields.condition(request.getIfMatch(), request.getIfNoneMatch()))),
                Answers::written);
        writes.bind(
                methods,
                RootsetGrpc.getDeleteRootsMethod(),
                DeleteRootsRequest::getHeap,
                request -> new Operation.DeleteRoots(request.getPrefix()),
                Answers::written);
    }

    /**
     * Lists a page of roots. A page that does not fit a message is listed again with a lower limit, so that its ETag is
     * its own.
     */
    private ListRootsResponse list(ListRootsRequest request) {
        ServedHeap heap = (ServedHeap) store.heap(request.getHeap());
        int limit = Fields.pageSize(request.getLimit());
        while (true) {
            RootPage page = heap.listRoots(request.getPrefix(), Fields.optional(request.getAfter()), limit);
            List<Root> roots = Answers.fitting(page.roots(), RootMethods::message);
            if (roots.size() == page.roots().size()) {
                return ListRootsResponse.newBuilder()
                        .addAllRoots(roots)
                        .setNext(Fields.orEmpty(page.next()))
                        .setRevision(page.revision())
                        .setEtag(page.etag())
                        .build();
            }
            limit = roots.size();
        }
    }

    private static Root message(RootPage.Entry entry) {
        Root.Builder root = Root.newBuilder()
                .setName(entry.name())
                .setId(Fields.orEmpty(entry.id()))
                .setEvictable(entry.lifetime().evictable());
        Lease lease = entry.lifetime().lease();
        if (lease != null) {
            root.setLease(lease.id()).setExpiresAt(Answers.expiry(lease));
        }
        return root.build();
    }
}
