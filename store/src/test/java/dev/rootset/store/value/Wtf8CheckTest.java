package dev.rootset.store.value;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import org.junit.jupiter.api.Test;

class Wtf8CheckTest {
    private static final int[] BYTES = {
        0, 'a', 0x7F, 0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBF, 0xC0, 0xC1, 0xC2, 0xDF, 0xE0, 0xE1, 0xEC, 0xEE, 0xEF, 0xF0,
        0xF3, 0xF4, 0xF5, 0xFF
    };

    private final Wtf8Check check = new Wtf8Check();

    @Test
    void withoutSurrogatesItAgreesWithTheJdkWhereverTheBytesAreSplit() {
        Random random = new Random(5);
        int wellFormed = 0;
        for (int round = 0; round < 200_000; round++) {
            byte[] bytes = new byte[1 + random.nextInt(5)];
            for (int i = 0; i < bytes.length; i++) {
                bytes[i] = (byte) BYTES[random.nextInt(BYTES.length)];
            }
            int cut = random.nextInt(bytes.length);
            check.accept(bytes, 0, cut);
            check.accept(bytes, cut, bytes.length - cut);
            boolean expected = Arrays.equals(new String(bytes, UTF_8).getBytes(UTF_8), bytes);
            assertThat(check.finish()).as("%s", HexFormat.of().formatHex(bytes)).isEqualTo(expected);
            wellFormed += expected ? 1 : 0;
        }
        assertThat(wellFormed).isGreaterThan(1_000);
    }

    @Test
    void aLoneSurrogateIsWellFormed() {
        byte[] bytes = Wtf8.encode("a\ud800b\udc00");
        check.accept(bytes, 0, bytes.length);
        assertThat(check.finish()).isTrue();
    }
}
