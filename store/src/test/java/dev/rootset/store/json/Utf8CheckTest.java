package dev.rootset.store.json;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

class Utf8CheckTest {
    /** Both sides of every bound in the table of well-formed sequences. */
    private static final byte[] EDGES = HexFormat.of().parseHex("417f808f909fa0bfc0c1c2dfe0e1ecedeeeff0f1f4f5");

    @Test
    void itAgreesWithTheJdkOnEveryFourEdgeBytesWhereverTheyAreSplit() {
        int count = EDGES.length;
        int wellFormed = 0;
        for (int number = 0; number < count * count * count * count; number++) {
            byte[] bytes = "eleven long....".getBytes(UTF_8);
            for (int at = bytes.length - 4, rest = number; at < bytes.length; at++, rest /= count) {
                bytes[at] = EDGES[rest % count];
            }
            boolean expected = !UTF_8.newDecoder()
                    .decode(ByteBuffer.wrap(bytes), CharBuffer.allocate(bytes.length), true)
                    .isError();
            wellFormed += expected ? 1 : 0;
            for (int cut = bytes.length - 4; cut <= bytes.length; cut++) {
                List<byte[]> chunks = List.of(Arrays.copyOf(bytes, cut), Arrays.copyOfRange(bytes, cut, bytes.length));
                if (Utf8Check.isWellFormed(chunks) != expected) {
                    throw new AssertionError(HexFormat.of().formatHex(bytes) + " cut at " + cut + " is " + expected);
                }
            }
        }
        assertThat(wellFormed).isGreaterThan(1_000);
    }
}
