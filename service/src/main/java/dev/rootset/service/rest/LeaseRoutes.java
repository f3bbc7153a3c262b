package dev.rootset.service.rest;

import static dev.rootset.service.access.Access.READ;
import static dev.rootset.service.access.Access.WRITE;

import dev.rootset.service.heaps.PageSize;
import dev.rootset.service.http.Call;
import dev.rootset.service.http.Query;
import dev.rootset.service.http.Reply;
import dev.rootset.service.http.Route;
import dev.rootset.store.Lease;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Write;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Leases, and the objects that they hold. */
@Component
final class LeaseRoutes implements Route.Source {
    @Override
    public List<Route> routes() {
        return List.of(
                Route.inHeap("POST", "/leases", WRITE, this::grant).quick(),
                Route.inHeap("GET", "/leases", READ, this::list)
                        .taking("after", "limit")
                        .quick(),
                Route.inHeap("GET", "/leases/{lease}", READ, this::get).quick(),
                Route.inHeap("DELETE", "/leases/{lease}", WRITE, this::revoke).quick(),
                Route.inHeap("POST", "/leases/{lease}/renew", WRITE, this::renew)
                        .quick(),
                Route.inHeap("PUT", "/leases/{lease}/objects/{id}", WRITE, this::hold)
                        .quick(),
                Route.inHeap("DELETE", "/leases/{lease}/objects/{id}", WRITE, this::release)
                        .quick());
    }

    private void grant(Call call) throws IOException {
        call.write(
                () -> new Write.GrantLease(Fields.parse(call, "ttlSeconds").whole("ttlSeconds")),
                (reply, receipt) -> reply.createdAt(
                                "leases",
                                Objects.requireNonNull(receipt.result().lease()).id())
                        .lease(receipt));
    }

    private void list(Call call) throws IOException {
        Query query = call.query();
        StoredHeap.Page<Lease> page = call.heap().leases(query.cursor("after"), PageSize.of(query.count("limit")));
        call.reply().revision(page.revision()).json(new Leases(page.items(), page.next()));
    }

    private void get(Call call) throws IOException {
        call.reply().json(call.heap().lease(call.part("lease")));
    }

    private void revoke(Call call) throws IOException {
        call.write(() -> new Write.RevokeLease(call.part("lease")), Reply::noContent);
    }

    private void renew(Call call) throws IOException {
        Fields.refuseAny(call);
        call.write(() -> new Write.RenewLease(call.part("lease")), Reply::lease);
    }

    private void hold(Call call) throws IOException {
        Fields.refuseAny(call);
        call.write(() -> new Write.Hold(call.part("lease"), call.part("id")), Reply::written);
    }

    private void release(Call call) throws IOException {
        call.write(() -> new Write.Release(call.part("lease"), call.part("id")), Reply::noContent);
    }

    private record Leases(List<Lease> leases, @Nullable String next) {}
}
