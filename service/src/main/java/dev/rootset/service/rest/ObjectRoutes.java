package dev.rootset.service.rest;

import static dev.rootset.service.access.Access.READ;
import static dev.rootset.service.access.Access.WRITE;

import dev.rootset.service.http.Call;
import dev.rootset.service.http.Route;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import java.io.IOException;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PatchMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** Objects and blobs, by id. */
@RestController
@RequestMapping("/v1/heaps/{heap}")
final class ObjectRoutes {
    @PostMapping("/objects")
    @Route(
            access = WRITE,
            query = {"format", "ids", "lease"})
    void create(Call call) throws IOException {
        WriteResult result = call.heap()
                .write(new Write.CreateObject(call.body(), call.query().text("lease")));
        call.reply().createdAt("objects", result.id()).written(result);
    }

    @GetMapping("/objects/{id}")
    @Route(
            access = READ,
            query = {"format", "depth", "path", "offset", "limit"})
    void get(Call call) throws IOException {
        call.reply().graph(call.read(object(call)));
    }

    @PutMapping("/objects/{id}")
    @Route(
            access = WRITE,
            query = {"format", "ids"},
            conditional = true)
    void put(Call call) throws IOException {
        call.reply().written(call.heap().write(new Write.PutObject(call.part("id"), call.body(), call.condition())));
    }

    @PatchMapping("/objects/{id}")
    @Route(
            access = WRITE,
            query = {"format", "ids"},
            conditional = true)
    void patch(Call call) throws IOException {
        call.reply()
                .written(call.heap()
                        .write(new Write.Patch(object(call), call.patchKind(), call.body(), call.condition())));
    }

    @PostMapping("/blobs")
    @Route(access = WRITE, query = "lease")
    void createBlob(Call call) throws IOException {
        call.refuseOversizedBlob();
        WriteResult result = call.stream(bytes ->
                call.heap().write(new Write.CreateBlob(bytes, call.query().text("lease"))));
        call.reply().createdAt("blobs", result.id()).written(result);
    }

    @GetMapping("/blobs/{id}")
    @Route(access = READ)
    void getBlob(Call call) throws IOException {
        call.reply().blob(call.part("id"));
    }

    private static Target object(Call call) {
        return new Target.Id(call.part("id"));
    }
}
