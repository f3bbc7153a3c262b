package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.MB;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A backup comes from a client, so a restore checks what a request would have had checked. */
class RestoredInputTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            [1234567890] | [1234567890} | note is not JSON
            [9876543210] | 98765 43210x | note is not JSON
            name-of-root | name\u0000of-root | root
            a-text-value | a-text-valu\u00ff | not UTF-8
            """)
    void whatNoRequestCouldHaveStoredIsRefused(String stored, String forged, String cause) throws IOException {
        try (TestHeap store = TestHeap.open();
                GraphHeap copy = store.follower()) {
            store.batch("""
                    {'op':'put','root':'name-of-root','value':['a-text-value']},
                    {'op':'finalizer','root':'name-of-root','note':[1234567890]},
                    {'op':'put','root':'doomed','value':{}},
                    {'op':'finalizer','root':'doomed','note':[9876543210]},
                    {'op':'delete','root':'doomed'}""");
            store.collect();
            String state = new String(store.checkpoint(), ISO_8859_1);
            assertThat(state).contains(stored);
            InputStream backup =
                    new ByteArrayInputStream(state.replace(stored, forged).getBytes(ISO_8859_1));

            assertThatIOException()
                    .isThrownBy(() -> copy.stateMachine().restore(0, backup, 64 * MB))
                    .withMessageContaining(cause);
        }
    }
}
