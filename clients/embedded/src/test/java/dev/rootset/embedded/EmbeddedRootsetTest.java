package dev.rootset.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.Ref;
import dev.rootset.client.Rootset;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EmbeddedRootsetTest {
    @TempDir
    Path folder;

    @Test
    void theFirstCallAfterOpeningSeesAllThatWasRecovered() throws IOException {
        try (Rootset db = EmbeddedRootset.open(folder)) {
            db.put(
                    "rows",
                    IntStream.range(0, 50_000).mapToObj(n -> Map.of("n", n)).toList());
        }

        try (Rootset db = EmbeddedRootset.open(folder)) {
            assertThat(db.at(Ref.root("rows", "/49999/n"), Integer.class).get()).isEqualTo(49_999);
        }
    }

    @Test
    void aFolderIsOpenOnlyOnceAndAClosedClientSaysSo() throws IOException {
        Rootset db = EmbeddedRootset.open(folder);
        assertThatThrownBy(() -> EmbeddedRootset.open(folder)).isInstanceOf(IOException.class);

        db.close();

        assertThatThrownBy(() -> db.get("a")).hasMessage("the client is closed");
    }

    @Test
    void theClientKnowsEveryCodeOfTheStore() {
        assertThat(Stream.of(ErrorCode.values()).map(ErrorCode::code))
                .containsAll(Stream.of(dev.rootset.store.ErrorCode.values())
                        .map(code -> code.code())
                        .toList());
    }
}
