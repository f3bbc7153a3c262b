package dev.rootset.cluster.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.Format;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CodecTest {
    private static final Codec WRITES = Codec.of(Write.class);
    private static final Write PATCH = new Write.Patch(
            new Target.Root("r"), Write.PatchKind.BY_SHAPE, Body.of("[]", Format.GRAPH), new Condition("*", null));

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 16_383, 16_384, 16_385, 32_768, 100_000})
    void textOfAnyLengthKeepsEveryChar(int length) throws IOException {
        Write write = new Write.RenewLease("\ud800\0é😀".repeat(length).substring(0, length));
        assertThat(decode(encode(write))).isEqualTo(write);
    }

    @Test
    void theEncodingIsFrozen() throws IOException {
        assertThat(HexFormat.of().formatHex(encode(new Write.DeleteRoot("r", new Condition("*", null)))))
                .isEqualTo("01" + "000a44656c657465526f6f74" + "01000172" + "01" + "0100012a" + "00");
    }

    @Test
    void aValueCutShortAnywhereIsAnError() throws IOException {
        byte[] whole = encode(PATCH);
        assertThat(decode(whole)).usingRecursiveComparison().isEqualTo(PATCH);
        for (int length = 0; length < whole.length; length++) {
            byte[] part = Arrays.copyOf(whole, length);
            assertThatIOException().isThrownBy(() -> decode(part));
        }
    }

    @Test
    void onlyTheDeclaredCasesAreMade() throws IOException {
        byte[] bytes = encode(PATCH);
        bytes[3] = 'M';
        assertThatIOException().isThrownBy(() -> decode(bytes)).withMessageContaining("Match");
        assertThatIllegalArgumentException().isThrownBy(() -> Codec.of(Object.class));
    }

    private static byte[] encode(Write write) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        WRITES.write(new DataOutputStream(bytes), write);
        return bytes.toByteArray();
    }

    private static Write decode(byte[] bytes) throws IOException {
        return WRITES.read(new DataInputStream(new ByteArrayInputStream(bytes)), Write.class);
    }
}
