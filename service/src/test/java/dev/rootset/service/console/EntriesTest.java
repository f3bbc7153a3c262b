package dev.rootset.service.console;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.console.Entries.Entry;
import java.util.List;
import org.junit.jupiter.api.Test;

class EntriesTest {
    private static final String MAP = """
            {"$id":"o_1","2":1.0,"1":18446744073709551616,"$$values":"\\ud800","$x":null,\
            "a":{"$ref":"o_2"},"b":{"$weak":"o_3"},"c":{"$weak":null}}""";

    @Test
    void aMapKeepsItsOrderKeysAndNumbers() {
        assertThat(Entries.ofObject(MAP, 0))
                .isEqualTo(new Entries.Page(
                        false,
                        List.of(
                                new Entry("2", "number", "1.0", false),
                                new Entry("1", "number", "18446744073709551616", false),
                                new Entry("$values", "string", "\ud800", false),
                                new Entry("$x", "literal", "null", false),
                                new Entry("a", "ref", "o_2", false),
                                new Entry("b", "weak", "o_3", false),
                                new Entry("c", "cleared", "null", false))));
    }

    @Test
    void anArrayCountsFromTheOffset() {
        assertThat(Entries.ofObject("{\"$id\":\"o_1\",\"$values\":[true,1e400]}", 20))
                .isEqualTo(new Entries.Page(
                        true,
                        List.of(new Entry("20", "literal", "true", false), new Entry("21", "number", "1e400", false))));
    }

    @Test
    void aReadCutAnywhereGivesWholeEntriesOrOneThatIsHuge() {
        List<Entry> whole = Entries.ofObject(MAP, 0).entries();
        for (int length = MAP.indexOf(",\"1\"") + 1; length < MAP.length(); length++) {
            List<Entry> some = Entries.ofObject(MAP.substring(0, length), 0).entries();
            assertThat(some).as("cut at %d", length).isNotEmpty().isEqualTo(whole.subList(0, some.size()));
        }
        assertThat(Entries.ofObject("{\"$id\":\"o_1\",\"key\":\"never end", 0).entries())
                .containsExactly(new Entry("key", "huge", "", true));
    }

    @Test
    void longTextIsShortenedBetweenCharacters() {
        assertThat(Entries.ofValue("\"x" + "😀".repeat(5_000) + "\""))
                .isEqualTo(new Entry("", "string", "x" + "😀".repeat(999), true));
    }
}
