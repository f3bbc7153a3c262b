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
import org.springframework.stereotype.Component;

/** Whole heaps: their settings and their backups. */
@Component
final class HeapRoutes implements Route.Source {
    private final Store store;

    HeapRoutes(Store store) {
        this.store = store;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.of("GET", "/v1/heaps", READ, this::list),
                Route.inHeap("GET", "", READ, this::get),
                Route.inHeap("PUT", "", ADMIN, this::put),
                Route.inHeap("DELETE", "", ADMIN, this::drop),
                Route.inHeap("GET", "/backup", ADMIN, this::backup),
                Route.inHeap("PUT", "/backup", ADMIN, this::restore).taking("collector", "maxBytes"));
    }

    private void list(Call call) throws IOException {
        List<HeapSettings> visible = store.heaps().stream()
                .filter(heap -> call.rights().allows(heap.name(), READ))
                .toList();
        call.reply().json(Map.of("heaps", visible));
    }

    private void get(Call call) throws IOException {
        call.reply().json(call.heap().settings());
    }

    private void put(Call call) throws IOException {
        Fields fields = Fields.parse(call, "collector", "maxBytes");
        boolean created = store.putHeap(call.part("heap"), fields.text("collector"), fields.size("maxBytes"));
        call.reply().created(created).json(call.heap().settings());
    }

    private void drop(Call call) {
        store.dropHeap(call.part("heap"));
        call.reply().noContent();
    }

    private void backup(Call call) throws IOException {
        call.reply().backup(store);
    }

    private void restore(Call call) throws IOException {
        String size = call.query().text("maxBytes");
        Long maxBytes = size == null ? null : Fields.parseSize("maxBytes", size);
        HeapSettings restored = call.stream(backup -> {
            store.restore(call.part("heap"), call.query().text("collector"), maxBytes, backup);
            return call.heap().settings();
        });
        call.reply().created(true).json(restored);
    }
}
