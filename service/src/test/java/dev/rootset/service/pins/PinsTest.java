package dev.rootset.service.pins;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PinsTest {
    @TempDir
    Path folder;

    @Test
    void offersMayComeButNotGo() {
        assertThat(Pins.breaks(List.of("a", "b"), List.of("a", "b", "c"))).isEmpty();
        assertThat(Pins.breaks(List.of("a", "b"), List.of("a", "c"))).containsExactly("gone: b");
    }

    @Test
    void demandsMayGoButComeOnlyWithANewOffer() {
        List<String> released = List.of("a", Pins.demand("a", "x"));
        assertThat(Pins.breaks(released, List.of("a", "b", Pins.demand("b", "x"))))
                .isEmpty();
        assertThat(Pins.breaks(released, List.of("a", Pins.demand("a", "x"), Pins.demand("a", "y"))))
                .containsExactly("new: a requires y");
    }

    @Test
    void everyReleaseIsChecked() throws IOException {
        Pins pins = new Pins(folder);
        pins.write("1", "routes", List.of("a"));
        pins.write("2", "routes", List.of("b"));
        pins.assertKept("routes", List.of("a", "b"));
        assertThatThrownBy(() -> pins.assertKept("routes", List.of("c"))).hasMessageContainingAll("gone: a", "gone: b");
    }

    @Test
    void aSurfaceWithNoPinsDoesNotPass() {
        assertThatThrownBy(() -> new Pins(folder).assertKept("routes", List.of("a")))
                .hasMessageContaining("the pins of routes");
    }

    @Test
    void aReleasesPinsAreNeverWrittenAgain() throws IOException {
        Pins pins = new Pins(folder);
        pins.write("1", "routes", List.of("a"));
        assertThatThrownBy(() -> pins.write("1", "routes", List.of("b")))
                .isInstanceOf(FileAlreadyExistsException.class);
    }
}
