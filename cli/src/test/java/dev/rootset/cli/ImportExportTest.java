package dev.rootset.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ImportExportTest extends WithHeap {
    private static String rows(int from, int to) {
        return IntStream.range(from, to)
                .mapToObj(n -> "{\"id\":" + n + ",\"price\":1.10}\n")
                .collect(Collectors.joining());
    }

    private Shell.Outcome importing(String lines, String... options) {
        return shell.run(
                lines.getBytes(UTF_8),
                false,
                Stream.concat(Stream.of("import"), Stream.of(options)).toArray(String[]::new));
    }

    @Test
    void whatIsImportedIsExportedAsItWas() throws IOException {
        String lines = rows(1_000, 2_200);
        Path exported = folder.resolve("out.jsonl");

        assertThat(shell.ok("import", file(lines.getBytes(UTF_8)), "--key", "id", "--prefix", "p/"))
                .isEqualTo("{\"imported\":1200}");
        assertThat(shell.ok("export", exported.toString(), "--key", "id", "--prefix", "p/"))
                .isEqualTo("{\"exported\":1200}");

        assertThat(exported).hasContent(lines);
        assertThat(shell.ok("get", "p/1007")).isEqualTo("{\"id\":1007,\"price\":1.10}");
    }

    @Test
    void withNoKeyAnyValueGoesOutAndComesBack() {
        shell.ok("put", "scalar", "null");
        shell.ok("put", "ring", "--graph", "{\"$id\":\"a\",\"$values\":[{\"$ref\":\"a\"}]}");
        assertThat(shell.run("export").err()).contains("root 'ring'", "--graph");
        String lines = shell.ok("export", "--graph");

        assertThat(importing(lines, "--graph", "--prefix", "copy/").out()).isEqualTo("{\"imported\":2}\n");

        assertThat(shell.ok("get", "copy/scalar")).isEqualTo("null");
        assertThat(shell.ok("get", "copy/ring", "-g"))
                .matches("\\{\"\\$id\":(\"\\w+\"),\"\\$values\":\\[\\{\"\\$ref\":\\1}]}")
                .isNotEqualTo(shell.ok("get", "ring", "-g"));
    }

    @Test
    void anExportAddsTheKeyAndSaysWhatPlainJsonLoses() {
        shell.ok("put", "empty", "{}");
        shell.ok("put", "pair", "--graph", "{\"a\":{\"$id\":\"x\"},\"b\":{\"$ref\":\"x\"}}");

        Shell.Outcome export = shell.run("export", "--key", "name");

        assertThat(export.out()).isEqualTo("{\"name\":\"empty\"}\n{\"a\":{},\"b\":{},\"name\":\"pair\"}\n");
        assertThat(export.err()).contains("1 root; --graph");
        assertThat(shell.run("export", "--key", "a").err()).contains("root 'pair'", "is not 'pair'");
    }

    @Test
    void aLineThatTheServerRefusesIsNamedAndAllBeforeItAreStored() {
        Shell.Outcome outcome =
                importing(rows(0, 1_003) + "\n{\"id\":\"tab\\tbed\"}\n" + rows(2_000, 2_005), "--key", "id");

        assertThat(outcome.status()).isEqualTo(2);
        assertThat(outcome.err()).contains("line 1005: ", "Stored before that: 1003 roots, up to line 1003.");
        assertThat(shell.ok("ls").lines()).hasSize(1_003);
    }

    @Test
    void aMalformedLineIsNamedAndAllBeforeItAreStored() {
        Shell.Outcome outcome = importing(rows(0, 2) + "{\"id\":2,\n" + rows(3, 5), "--key", "id");

        assertThat(outcome.status()).isEqualTo(2);
        assertThat(outcome.err()).contains("line 3: ", "2 roots, up to line 2");
        assertThat(shell.ok("ls").lines()).hasSize(2);
    }

    @Test
    void aRepeatedNameReplacesNothingUnlessThatIsAskedFor() {
        String lines = "{\"id\":1,\"v\":\"first\"}\n{\"id\":\"1\",\"v\":\"last\"}";

        assertThat(importing(lines, "--key", "id").err()).contains("line 2: line 1 has the same name");
        assertThat(shell.ok("get", "1", "-p", "/v")).isEqualTo("\"first\"");
        assertThat(importing(lines, "--key", "id", "--last-wins", "--ttl", "1h").status())
                .isZero();
        assertThat(shell.ok("get", "1", "-p", "/v")).isEqualTo("\"last\"");
        assertThat(shell.ok("ls")).contains("expiresAt");
    }
}
