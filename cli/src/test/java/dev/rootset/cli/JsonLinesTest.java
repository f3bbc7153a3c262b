package dev.rootset.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class JsonLinesTest {
    private static final String FIRST = "{\"id\":\"Zoë\",\"n\":1e400}";
    private static final String SECOND = "{\"id\":7,\"n\":1.10}";

    private static JsonLines lines(byte[] file) {
        return new JsonLines(new ByteArrayInputStream(file), "id");
    }

    @Test
    void aFileReadsTheSameHoweverItWasSaved() {
        for (String charset : List.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE")) {
            for (String mark : List.of("", "\ufeff")) {
                for (String end : List.of("\n", "\r\n", "\r")) {
                    JsonLines lines = lines(
                            (mark + FIRST + end + "  " + end + SECOND + end + end).getBytes(Charset.forName(charset)));

                    assertThat(Stream.generate(lines::next).takeWhile(Objects::nonNull))
                            .containsExactly(new JsonLines.Line(1, "Zoë", FIRST), new JsonLines.Line(3, "7", SECOND));
                }
            }
        }
    }

    @Test
    void aBadLineIsRefusedWithItsNumberAndItsFault() {
        Map<String, String> faults = Map.of(
                "{\"id\":2",
                "not complete",
                "{\"id\":2,\"a\":",
                "not complete",
                "{\"id\":2,}",
                "column",
                "```json",
                "Unexpected character",
                "{\"id\":2,\"n\":NaN}",
                "'NaN', near column",
                "[1]",
                "not a JSON object",
                "{\"ID\":2}",
                "no field \"id\", only [\"ID\"]",
                "{\"id\":1.5}",
                "neither text nor a whole number",
                "{\"id\":\"\"}",
                "empty",
                "{\"id\":\"Zoë\"}",
                "UTF-8");
        faults.forEach((bad, fault) -> {
            JsonLines lines =
                    lines((SECOND + "\n" + bad + "\n" + SECOND + "\n" + SECOND).getBytes(StandardCharsets.ISO_8859_1));
            lines.next();

            assertThatThrownBy(lines::next).as(bad).hasMessageContaining(fault);
            assertThat(lines.number()).as(bad).isEqualTo(2);
        });
    }
}
