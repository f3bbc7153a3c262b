package dev.rootset.service.rest;

import static dev.rootset.service.access.Access.READ;
import static dev.rootset.service.access.Access.WRITE;

import dev.rootset.service.heaps.PageSize;
import dev.rootset.service.http.Call;
import dev.rootset.service.http.Query;
import dev.rootset.service.http.Route;
import dev.rootset.store.Lease;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** Leases, and the objects that they hold. */
@RestController
@RequestMapping("/v1/heaps/{heap}/leases")
final class LeaseRoutes {
    @PostMapping
    @Route(access = WRITE)
    void grant(Call call) throws IOException {
        WriteResult result = call.heap()
                .write(new Write.GrantLease(Fields.parse(call, "ttlSeconds").whole("ttlSeconds")));
        Lease lease = Objects.requireNonNull(result.lease());
        call.reply().createdAt("leases", lease.id()).revision(result.revision()).json(lease);
    }

    @GetMapping
    @Route(
            access = READ,
            query = {"after", "limit"})
    void list(Call call) throws IOException {
        Query query = call.query();
        StoredHeap.Page<Lease> page = call.heap().leases(query.cursor("after"), PageSize.of(query.count("limit")));
        call.reply().revision(page.revision()).json(new Leases(page.items(), page.next()));
    }

    @GetMapping("/{lease}")
    @Route(access = READ)
    void get(Call call) throws IOException {
        call.reply().json(call.heap().lease(call.part("lease")));
    }

    @DeleteMapping("/{lease}")
    @Route(access = WRITE)
    void revoke(Call call) {
        call.reply().noContent(call.heap().write(new Write.RevokeLease(call.part("lease"))));
    }

    @PostMapping("/{lease}/renew")
    @Route(access = WRITE)
    void renew(Call call) throws IOException {
        Fields.refuseAny(call);
        WriteResult result = call.heap().write(new Write.RenewLease(call.part("lease")));
        call.reply().revision(result.revision()).json(Objects.requireNonNull(result.lease()));
    }

    @PutMapping("/{lease}/objects/{id}")
    @Route(access = WRITE)
    void hold(Call call) throws IOException {
        Fields.refuseAny(call);
        call.reply().written(call.heap().write(new Write.Hold(call.part("lease"), call.part("id"))));
    }

    @DeleteMapping("/{lease}/objects/{id}")
    @Route(access = WRITE)
    void release(Call call) {
        call.reply().noContent(call.heap().write(new Write.Release(call.part("lease"), call.part("id"))));
    }

    private record Leases(List<Lease> leases, @Nullable String next) {}
}
