package dev.rootset.service.console;

import static dev.rootset.service.access.Access.ADMIN;
import static dev.rootset.service.access.Access.READ;
import static dev.rootset.service.access.Access.WRITE;

import dev.rootset.gc.Heap;
import dev.rootset.service.access.Rights;
import dev.rootset.service.http.Call;
import dev.rootset.service.http.Route;
import dev.rootset.store.Store;
import dev.rootset.store.heap.ServedHeap;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** What the console needs and the public API does not give. All of them only read. */
@Component
final class ConsoleRoutes implements Route.Source {
    private static final int MAP_CELLS = 768;

    /** No heap has this name, so only a token for every heap has rights on it. */
    private static final String ANY_HEAP = "*";

    private final Store store;
    private final RecentPauses pauses;

    ConsoleRoutes(Store store, RecentPauses pauses) {
        this.store = store;
        this.pauses = pauses;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.of("GET", "/console/api/overview", READ, this::overview),
                Route.of("GET", "/console/api/heaps/{heap}/activity", READ, this::activity));
    }

    private void overview(Call call) throws IOException {
        Rights rights = call.rights();
        List<VisibleHeap> heaps = store.heaps().stream()
                .filter(heap -> rights.allows(heap.name(), READ))
                .map(heap -> new VisibleHeap(
                        heap.name(),
                        heap.collector(),
                        rights.allows(heap.name(), WRITE),
                        rights.allows(heap.name(), ADMIN)))
                .toList();
        call.reply().json(new Overview(heaps, List.copyOf(Heap.collectors()), rights.allows(ANY_HEAP, ADMIN)));
    }

    private void activity(Call call) throws IOException {
        byte[] fills = call.heap().occupancy(MAP_CELLS);
        List<Integer> pages = IntStream.range(0, fills.length)
                .mapToObj(cell -> (int) fills[cell])
                .toList();
        ServedHeap.Figures figures = call.heap().figures();
        long pageBytes = figures.pageBytes();
        long unusedBytes = Math.max(0, pageBytes - figures.stats().memory().usedBytes());
        call.reply().json(new Activity(pauses.of(call.part("heap")), pages, MAP_CELLS, pageBytes, unusedBytes));
    }

    private record Overview(List<VisibleHeap> heaps, List<String> collectors, boolean mayCreateHeaps) {}

    private record VisibleHeap(String name, String collector, boolean mayWrite, boolean mayAdminister) {}

    /** {@code unusedBytes} is the part of {@code pageBytes}, the pages in use, that holds no object. */
    private record Activity(
            RecentPauses.@Nullable Waits waits, List<Integer> pages, int maxCells, long pageBytes, long unusedBytes) {}
}
