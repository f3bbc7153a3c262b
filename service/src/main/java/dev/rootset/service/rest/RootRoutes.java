package dev.rootset.service.rest;

import static dev.rootset.service.access.Access.READ;
import static dev.rootset.service.access.Access.WRITE;

import dev.rootset.service.heaps.PageSize;
import dev.rootset.service.http.Call;
import dev.rootset.service.http.Query;
import dev.rootset.service.http.Route;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PatchMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** Roots, and batches of writes. */
@RestController
@RequestMapping("/v1/heaps/{heap}")
final class RootRoutes {
    @GetMapping("/roots")
    @Route(
            access = READ,
            query = {"prefix", "after", "limit"})
    void list(Call call) throws IOException {
        Query query = call.query();
        StoredHeap.Page<StoredHeap.Root> page =
                call.heap().roots(query.text("prefix", ""), query.cursor("after"), PageSize.of(query.count("limit")));
        call.reply().revision(page.revision()).json(new Roots(page.items(), page.next()));
    }

    @GetMapping("/roots/{name}")
    @Route(
            access = READ,
            query = {"format", "depth", "path", "offset", "limit"})
    void get(Call call) throws IOException {
        call.reply().graph(call.read(root(call)));
    }

    @PutMapping("/roots/{name}")
    @Route(
            access = WRITE,
            query = {"format", "ids", "lease", "ttlSeconds"},
            conditional = true)
    void put(Call call) throws IOException {
        Query query = call.query();
        WriteResult result = call.heap()
                .write(new Write.PutRoot(
                        call.part("name"),
                        call.body(),
                        query.text("lease"),
                        query.count("ttlSeconds"),
                        call.condition()));
        call.reply().created(result.created()).written(result);
    }

    @PatchMapping("/roots/{name}")
    @Route(
            access = WRITE,
            query = {"format", "ids"},
            conditional = true)
    void patch(Call call) throws IOException {
        call.reply()
                .written(call.heap()
                        .write(new Write.Patch(root(call), call.patchKind(), call.body(), call.condition())));
    }

    @DeleteMapping("/roots/{name}")
    @Route(access = WRITE, conditional = true)
    void delete(Call call) {
        call.reply().noContent(call.heap().write(new Write.DeleteRoot(call.part("name"), call.condition())));
    }

    @PostMapping("/batch")
    @Route(
            access = WRITE,
            query = {"format", "ids"})
    void batch(Call call) throws IOException {
        call.reply().batchWritten(call.heap().write(new Write.Batch(call.body())));
    }

    private static Target root(Call call) {
        return new Target.Root(call.part("name"));
    }

    private record Roots(
            List<StoredHeap.Root> roots, @Nullable String next) {}
}
