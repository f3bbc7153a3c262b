package dev.rootset.store.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.txn.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Queries give the same answers while the collector moves their objects, and verifies the heap after each cycle. */
class MovingQueryTest {
    private static final List<String> QUERIES = List.of(
            "$.cards[?@.status=='a status in a cell' && @['a name in a cell']>3e0].tags[::-1]",
            "$..[?@==$.cards[1]]",
            "$.cards[?@.tags==value($.cards[2:3].tags) && @.text<=$.cards[5].text && @.blob==$.cards[0].blob]",
            "$.cards[?value(@..deep)==value(@.tags[2].*) && length(@.text)>count($..*)]",
            "$.cards[?match(@.text,@.pattern) || search(@.status,$.cards[0].pattern)].status",
            "$.chain..[?@==$.chain.n.n].n");

    @ParameterizedTest
    @ValueSource(strings = {"cheney", "baker", "replicating"})
    void answersDoNotDependOnAddresses(String collector) throws Exception {
        List<List<String>> expected;
        try (QueriedHeap still = QueriedHeap.open()) {
            fill(still);
            expected = QUERIES.stream().map(still::paths).toList();
        }
        assertThat(expected).noneMatch(List::isEmpty);
        try (QueriedHeap heap = new QueriedHeap(
                collector, 10_000_000, config -> config.withVerifying(true).withCollectEveryAllocations(50))) {
            fill(heap);
            // A query allocates too little to start many cycles by itself.
            AtomicBoolean done = new AtomicBoolean();
            AtomicLong cycles = new AtomicLong();
            FutureTask<Void> collecting = new FutureTask<>(() -> {
                for (; !done.get(); cycles.incrementAndGet()) {
                    heap.collect();
                }
                return null;
            });
            Thread.ofPlatform().start(collecting);
            try {
                do {
                    assertThat(QUERIES.stream().map(heap::paths)).isEqualTo(expected);
                    QUERIES.forEach(query -> heap.assertPointersLeadToMatches(JsonPath.parse(query)));
                } while (cycles.get() < 150 && !collecting.isDone());
            } finally {
                done.set(true);
                collecting.get();
            }
        }
    }

    @Test
    void theReceiverOfMatchesMayLetObjectsMove() {
        try (QueriedHeap heap = new QueriedHeap("cheney", 10_000_000, config -> config.withVerifying(true))) {
            fill(heap);
            for (String query : QUERIES) {
                List<String> paths = new ArrayList<>();
                try (Transaction txn = heap.read()) {
                    JsonPath.parse(query).evaluate(txn, txn.roots().require("r"), (_, pointer) -> {
                        txn.parked(heap::collect);
                        return paths.add(pointer.get());
                    });
                }
                assertThat(paths).isNotEmpty().isEqualTo(heap.paths(query));
            }
        }
    }

    private static void fill(QueriedHeap heap) {
        // Deeper than the part of a trail that lies in a frame.
        heap.put("chain", QueriedHeap.chain(80, "{'$ref':1}"));
        String cards = QueriedHeap.repeated(8, i -> """
                {'status':'a status in a cell','a name in a cell':%de0,'text':'%s','pattern':'the pattern|x+%d',
                 'blob':{'$blob':'AAEC'},'tags':['a tag in a cell',1e3,{'deep':['a deep string in a cell']}]}
                """.formatted(i, "x".repeat(9_000) + i % 3, i % 2));
        heap.put("{'cards':[" + cards + "],'chain':{'$ref':'root:chain'}}");
    }
}
