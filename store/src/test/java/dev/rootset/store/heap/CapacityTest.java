package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.assertRefused;
import static dev.rootset.store.heap.TestHeap.json;
import static dev.rootset.store.heap.TestHeap.labels;
import static dev.rootset.store.heap.TestHeap.plainBody;
import static dev.rootset.store.heap.TestHeap.text;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.Heap;
import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Write;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Tag("slow")
class CapacityTest {
    private static final int MILLION = 1_000_000;
    private static final String DOCUMENT = "[" + "{'name':'a name of some length','tags':[1,2,3]},".repeat(199) + "{}]";

    static List<String> collectors() {
        return Heap.collectors();
    }

    @Test
    void churnAtSixtyPercentNeedsNoHelp() throws IOException {
        try (TestHeap store = TestHeap.plain("generational", 8 * MB)) {
            int roots = 0;
            while (store.heap.stats().memory().usedBytes() < 0.6 * 8 * MB) {
                store.put("r" + roots++, DOCUMENT);
            }
            Body document = plainBody(DOCUMENT);
            Random random = new Random(1);
            while (store.heap.stats().memory().allocatedBytes() < 50 * 8 * MB) {
                store.put("r" + random.nextInt(roots), document);
            }
            assertThat(store.collect()).isEqualTo(roots * 400L);
        }
    }

    @ParameterizedTest
    @MethodSource("collectors")
    void aFullHeapRefusesWritesKeepsEverythingAndRecovers(String collector) throws IOException {
        try (TestHeap store = TestHeap.plain(collector, 8 * MB)) {
            int[] roots = {0};
            assertRefused(ErrorCode.HEAP_FULL, "limit", () -> {
                for (; roots[0] < 10_000; roots[0]++) {
                    store.put("r" + roots[0], DOCUMENT);
                }
            });
            assertThat(store.heap.stats().objects()).isEqualTo(roots[0] * 400L).isGreaterThan(20_000);
            assertThat(store.get("r0")).isEqualTo(json(DOCUMENT));

            byte[] backup = store.checkpoint();
            try (GraphHeap sameLimit = store.follower();
                    GraphHeap tooSmall = store.follower()) {
                sameLimit.stateMachine().restore(0, new ByteArrayInputStream(backup), 8 * MB);
                assertThat(sameLimit.stats().objects()).isEqualTo(roots[0] * 400L);
                assertRefused(
                        ErrorCode.HEAP_FULL,
                        "does not fit",
                        () -> tooSmall.stateMachine().restore(0, new ByteArrayInputStream(backup), 2 * MB));
            }

            store.heap.setMaxBytes(2 * MB);
            assertRefused(ErrorCode.HEAP_FULL, "limit", () -> store.put("small", "1"));
            store.patch("r0", "[{'op':'remove','path':'/0'}]");
            store.patch(store.idAt("r0", "/0"), "{'name':null}");
            store.heap.setMaxBytes(8 * MB);
            for (int i = 0; i < roots[0] / 5; i++) {
                store.delete("r" + i);
            }
            assertThat(store.put("again", DOCUMENT).created()).isTrue();
        }
    }

    @Test
    void aLargeBlobFitsInAFragmentedHeap() throws IOException {
        try (TestHeap store = TestHeap.plain("generational", 16 * MB)) {
            String pairs =
                    "{'op':'add','path':'/kept/-','value':{'n':1}},{'op':'add','path':'/dropped/-','value':{'n':2}},";
            int roots = 0;
            for (; store.heap.stats().memory().liveBytes() < 0.85 * 16 * MB; roots++) {
                store.put("r" + roots, "{'kept':[],'dropped':[]}");
                store.patch("r" + roots, "[" + pairs.repeat(4_000) + "{'op':'test','path':'/kept/0/n','value':1}]");
                store.collect();
            }
            for (int i = 0; i < roots; i++) {
                store.patch("r" + i, "{'dropped':null}");
            }
            int length = (int) (0.3 * 16 * MB);

            String id = store.write(new Write.CreateBlob(new ByteArrayInputStream(new byte[length]), null))
                    .id();

            assertThat(text(store.heap.readBlob(id))).hasSize(length);
        }
    }

    @Test
    void aChainAndAnArrayOfAMillionAreStoredReadAndCollected() throws IOException {
        try (TestHeap store = TestHeap.plain("generational", 512 * MB)) {
            String chain = IntStream.range(1, MILLION)
                    .mapToObj(next -> "{\"next\":{\"$ref\":" + next + "}}")
                    .collect(Collectors.joining(",", "[", ",{\"$id\":\"last\"}]"));
            String last =
                    labels(store.put("chain", Body.of(chain, Format.TABLE))).get("last");
            String array =
                    IntStream.range(0, MILLION).mapToObj(Integer::toString).collect(Collectors.joining(",", "[", "]"));
            store.put("array", array);

            assertThat(store.collect()).isEqualTo(MILLION + 1);
            assertThat(store.get("array").equals(array)).isTrue();
            assertThat(store.heap.why(last).path()).hasSize("/next".length() * (MILLION - 1));
            assertThat(store.heap.retainers(1).getFirst().retainedObjects()).isEqualTo(MILLION);

            long before = store.heap.stats().memory().allocatedBytes();
            store.patch("array", "[{'op':'add','path':'/0','value':-1},{'op':'remove','path':'/500000'}]");
            store.delete("chain");
            assertThat(store.heap.stats().memory().allocatedBytes() - before).isLessThan(MB / 4);
            assertThat(store.collect()).isEqualTo(1);
        }
    }

    @Test
    void aMillionRootsAreStoredListedAndKept() throws IOException {
        try (TestHeap store = TestHeap.plain("generational", 512 * MB)) {
            for (int first = 0; first < MILLION; first += 10_000) {
                store.batch(IntStream.range(MILLION + first, MILLION + first + 10_000)
                        .mapToObj(i -> "{'op':'put','root':'" + i + "','value':[" + i + "]}")
                        .collect(Collectors.joining(",")));
            }
            assertThat(store.collect()).isEqualTo(MILLION);
            assertThat(store.heap.stats().roots()).isEqualTo(MILLION);
            assertThat(store.get("1765432")).isEqualTo("[1765432]");
            assertThat(store.heap.roots("15", "1599997", 5).items())
                    .extracting(StoredHeap.Root::name)
                    .containsExactly("1599998", "1599999");
        }
    }
}
