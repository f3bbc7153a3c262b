package dev.rootset.store.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.Body;
import dev.rootset.store.Format;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Word;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Queries whose {@code $} is the virtual map of the roots with a prefix. */
class RootsQueryTest {
    // Too few visits to go through the roots of the largest test.
    @AutoClose
    private final QueriedHeap heap = QueriedHeap.limitedTo(40);

    @BeforeEach
    void putRoots() {
        for (String name : List.of("user0", "user/é", "user/b", "user", "user/a-long-name", "a")) {
            heap.put(name, QueriedHeap.body("{'n':" + name.length() + "}", Format.PLAIN));
        }
    }

    @Test
    void theMapHasTheRootsWithThePrefixInOrder() {
        assertThat(paths("user/", "$.*")).containsExactly("/user~1a-long-name", "/user~1b", "/user~1é");
        assertThat(paths("user/", "$..[?@==6]")).containsExactly("/user~1b/n", "/user~1é/n");
        assertThat(paths("user/é", "$.*")).containsExactly("/user~1é");
        assertThat(paths("", "$[?@.n<5]")).containsExactly("/a", "/user");
        assertThat(paths("nobody", "$..*")).isEmpty();
    }

    @Test
    void namesOutsideThePrefixAreAbsent() {
        assertThat(paths("user/", "$['user','user0','user/b','b','user/c','',0,0:9]"))
                .containsExactly("/user~1b");
    }

    @Test
    void filtersTreatTheMapAsAnyOther() {
        heap.put("copy", QueriedHeap.body("{'a':{'n':1.0}}", Format.PLAIN));
        assertThat(paths("user/", "$[?length($)==3 && count($.*)==3 && $==$ && @==$['user/b']]"))
                .containsExactly("/user~1b", "/user~1é");
        assertThat(paths("", "$[?@==$ || $==@ || $==1 || match($,'.*')]")).isEmpty();
    }

    @Test
    void theMapItselfHasNoWord() {
        List<Long> values = new ArrayList<>();
        try (Transaction txn = heap.read()) {
            JsonPath.parse("$").evaluateOnRoots(txn, "", (value, _) -> values.add(value));
        }
        assertThat(values).containsExactly(Word.NONE);
    }

    @Test
    void aNameIsALookup() {
        Body number = QueriedHeap.body("1", Format.PLAIN);
        IntStream.range(0, 2_000).forEach(i -> heap.put("k" + i, number));
        assertThat(paths("k", "$.k1999")).containsExactly("/k1999");
        QueriedHeap.assertTooMuch("visited-objects", () -> paths("k", "$[?@==2]"));
    }

    private List<String> paths(String prefix, String query) {
        List<String> paths = new ArrayList<>();
        try (Transaction txn = heap.read()) {
            JsonPath.parse(query).evaluateOnRoots(txn, prefix, (_, pointer) -> paths.add(pointer.get()));
        }
        return paths;
    }
}
