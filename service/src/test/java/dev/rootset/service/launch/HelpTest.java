package dev.rootset.service.launch;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class HelpTest {
    /** Other tests hold the manual to the code. */
    @Test
    void itsDefaultsAreThoseOfTheManual() throws IOException {
        String manual = Files.readString(Path.of(System.getProperty("rootset.checkout"), "docs/settings.md"));

        assertThat(Pattern.compile("(?m)^  --(\\S+)=(\\S+)")
                        .matcher(Usage.help())
                        .results())
                .hasSizeGreaterThan(5)
                .allSatisfy(
                        flag -> assertThat(manual).contains("| `" + flag.group(1) + "` | `" + flag.group(2) + "` |"));
    }
}
