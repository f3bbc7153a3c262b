package dev.rootset.service.rest;

import static dev.rootset.service.access.Access.ADMIN;
import static dev.rootset.service.access.Access.READ;

import dev.rootset.service.http.Call;
import dev.rootset.service.http.Route;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Store;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** Whole heaps: their settings and their backups. */
@RestController
@RequestMapping("/v1/heaps")
final class HeapRoutes {
    private final Store store;

    HeapRoutes(Store store) {
        this.store = store;
    }

    @GetMapping
    @Route(access = READ)
    void list(Call call) throws IOException {
        List<HeapSettings> visible = store.heaps().stream()
                .filter(heap -> call.rights().allows(heap.name(), READ))
                .toList();
        call.reply().json(Map.of("heaps", visible));
    }

    @GetMapping("/{heap}")
    @Route(access = READ)
    void get(Call call) throws IOException {
        call.reply().json(call.heap().settings());
    }

    @PutMapping("/{heap}")
    @Route(access = ADMIN)
    void put(Call call) throws IOException {
        Fields fields = Fields.parse(call, "collector", "maxBytes");
        boolean created = store.putHeap(call.part("heap"), fields.text("collector"), fields.size("maxBytes"));
        call.reply().created(created).json(call.heap().settings());
    }

    @DeleteMapping("/{heap}")
    @Route(access = ADMIN)
    void drop(Call call) {
        store.dropHeap(call.part("heap"));
        call.reply().noContent();
    }

    @GetMapping("/{heap}/backup")
    @Route(access = ADMIN)
    void backup(Call call) throws IOException {
        call.reply().backup(store);
    }

    @PutMapping("/{heap}/backup")
    @Route(
            access = ADMIN,
            query = {"collector", "maxBytes"})
    void restore(Call call) throws IOException {
        String size = call.query().text("maxBytes");
        Long maxBytes = size == null ? null : Fields.parseSize("maxBytes", size);
        HeapSettings restored = call.stream(backup -> {
            store.restore(call.part("heap"), call.query().text("collector"), maxBytes, backup);
            return call.heap().settings();
        });
        call.reply().created(true).json(restored);
    }
}
