package dev.rootset.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.client.http.Fields;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;

class DataCommandsTest extends WithHeap {
    private static final String RING = "{\"$id\":\"a\",\"next\":{\"$ref\":\"a\"}}";

    @Test
    void aValueComesFromAnArgumentAFileOrAPipe() throws IOException {
        String json = "{\"name\":\"Zoë\",\"price\":1.10,\"big\":123456789012345678901234567890}";

        shell.ok("put", "a/b c", json);
        shell.ok("put", "file", "-f", file(("\ufeff" + json + "\r\n").getBytes(StandardCharsets.UTF_16LE)));
        assertThat(shell.run(json.getBytes(UTF_8), false, "put", "@pipe").status())
                .isZero();
        shell.ok("put", "negative", "-5");

        assertThat(List.of(shell.ok("get", "a/b c"), shell.ok("get", "file"), shell.ok("get", "@pipe")))
                .containsOnly(json);
        assertThat(shell.ok("get", "file", "--path", "/price")).isEqualTo("1.10");
        assertThat(shell.ok("get", "negative")).isEqualTo("-5");
    }

    @Test
    void aTerminalGetsIndentedJsonAndTables() {
        shell.ok("put", "日本", "{\"list\":[1.10,{}],\"none\":[]}");
        shell.ok("put", "scalar", "1", "--evictable");

        assertThat(shell.onTerminal("get", "日本"))
                .isEqualTo("{\n  \"list\": [\n    1.10,\n    {}\n  ],\n  \"none\": []\n}");
        assertThat(shell.onTerminal("get", "日本", "--json")).isEqualTo("{\"list\":[1.10,{}],\"none\":[]}");
        assertThat(shell.onTerminal("ls")).matches("NAME    ID +EXPIRES  EVICTABLE\nscalar +yes\n日本    o_\\w+");
        assertThat(shell.onTerminal("query", "日本", "$.list[0]")).isEqualTo("PATH     VALUE\n/list/0  1.10");
        assertThat(shell.onTerminal("stats")).containsPattern("roots +2\n").containsPattern("max +64.0 MiB\n");
        assertThat(shell.onTerminal("heap")).containsPattern(shell.heap + " +generational +64.0 MiB");
    }

    @Test
    void storedTextCannotActOnTheTerminal() {
        String name = "a\u202eb";
        shell.ok("put", name, "{\"\\u001b[2J\":\"\\u009b2J\\u007f\"}");

        List<String> shown = List.of(
                shell.onTerminal("get", name),
                shell.onTerminal("get", name, "--json"),
                shell.onTerminal("ls"),
                shell.onTerminal("query", name, "$.*"),
                shell.onTerminal("watch", name, "-n", "1"),
                shell.onTerminal("retainers"),
                shell.onTerminal("export"),
                shell.run("get", name, "--path", "/\u001b[2J/\u009b").err());

        assertThat(shown).allSatisfy(text -> assertThat(text).contains("\\u").matches("[ -~\n]+"));
    }

    @Test
    void aCycleIsShownToPeopleAndRefusedToScripts() {
        shell.ok("put", "ring", "--graph", RING);

        assertThat(shell.onTerminal("get", "ring")).contains("\"$ref\": \"o_");
        assertThat(shell.onTerminal("watch", "ring", "-n", "1")).contains("\"$ref\": \"o_");
        Shell.Outcome piped = shell.run("get", "ring");
        assertThat(piped.status()).isEqualTo(4);
        assertThat(piped.out()).isEmpty();
        assertThat(piped.err()).contains("--graph");
    }

    @Test
    void eachKindOfFailureHasItsStatus() throws IOException {
        shell.ok("put", "r", "{\"n\":1}");
        String etag = Fields.of(shell.ok("get", "r", "--etag")).text("etag").replace("\"", "");
        assertThat(shell.onTerminal(
                        "patch", "r", "[{\"op\":\"incr\",\"path\":\"/n\",\"value\":2}]", "--if-match", etag))
                .endsWith(": 3");

        assertThat(shell.run("put", "r", "hello").err()).contains("bad-json", "text needs quotes");
        assertThat(shell.run("put", "r", "hello").status()).isEqualTo(2);
        assertThat(shell.run("put", "r", "-f", folder.resolve("missing").toString())
                        .status())
                .isEqualTo(2);
        assertThat(shell.run("get", "missing").status()).isEqualTo(3);
        assertThat(shell.run("delete", "r", "missing").status()).isEqualTo(3);
        assertThat(shell.run("cluster").status()).isEqualTo(3);
        assertThat(shell.run("put", "r", "1", "--if-match", etag).status()).isEqualTo(4);
        assertThat(shell.run("put", "r", "1", "--if-absent").status()).isEqualTo(4);
        shell.ok("heap", "resize", shell.heap, "--max-bytes", "8MB");
        assertThat(shell.run("put", "r", "--blob", "-f", file(new byte[10 << 20]))
                        .status())
                .isEqualTo(8);
        assertThat(shell.ok("get", "r")).isEqualTo("{\"n\":3}");
    }

    @Test
    void aPipeGetsOneValueOnEachLine() {
        shell.ok("put", "u/1", "{\"age\":30}");
        shell.ok("put", "u/2", "{\"age\":50}", "--ttl", "2h");
        shell.ok("put", "v", "1");

        assertThat(shell.ok("ls", "u/").lines().map(Fields::of).map(root -> root.has("expiresAt")))
                .containsExactly(false, true);
        assertThat(shell.ok("ls", "--limit", "1").lines()).hasSize(1);
        assertThat(shell.ok("query", "--prefix", "u/", "$[?@.age > 40].age"))
                .isEqualTo("{\"root\":\"u/2\",\"path\":\"/age\",\"value\":50}");
        assertThat(shell.ok("delete", "--prefix", "u/")).startsWith("{\"deleted\":2,");
        assertThat(shell.ok("delete", "v")).startsWith("{\"deleted\":1,");
        assertThat(shell.ok("ls")).isEmpty();
    }

    @Test
    void aWatchPrintsEachEventAsItComes() throws Exception {
        PipedInputStream printed = new PipedInputStream();
        Streams streams = new Streams(
                InputStream.nullInputStream(),
                new PipedOutputStream(printed),
                new PrintWriter(Writer.nullWriter()),
                false,
                false,
                false);
        FutureTask<Integer> watch =
                new FutureTask<>(() -> Main.run(streams, shell.environment, "watch", "r", "--changes", "-n", "3"));
        new Thread(watch).start();
        BufferedReader lines = new BufferedReader(new InputStreamReader(printed, UTF_8));

        assertThat(lines.readLine()).endsWith("\"absent\":true}");
        shell.ok("put", "r", "{\"n\":1}");
        assertThat(lines.readLine()).contains("\"value\":{\"$id\"", "\"n\":1");
        shell.ok("patch", "r", "{\"n\":2}");
        assertThat(lines.readLine()).contains("\"objects\":[", "\"n\":2");
        assertThat(watch.get()).isZero();
    }

    @Test
    void theCollectorSaysWhatHoldsAnObjectUntilItIsReclaimed() {
        String id = Fields.of(shell.ok("put", "ring", "--graph", RING)).text("id");

        assertThat(shell.onTerminal("why", id)).isEqualTo("It is held by the root ring");
        assertThat(shell.onTerminal("retainers")).containsPattern(" B +1 +root ring");
        assertThat(shell.ok("get", "--id", id, "--depth", "0")).contains(id);
        shell.ok("delete", "ring");
        assertThat(shell.onTerminal("gc")).startsWith("Reclaimed ");
        assertThat(shell.run("why", id).status()).isEqualTo(3);
    }

    @Test
    void aBlobKeepsItsBytes() {
        for (String text : List.of("small", "large ".repeat(2_000_000))) {
            assertThat(shell.run(text.getBytes(UTF_8), false, "put", "b", "--blob")
                            .status())
                    .isZero();

            assertThat(shell.run("get", "b", "--blob").out().equals(text)).isTrue();
        }
    }

    @Test
    void aBackupRestoresWithTheSameIdsAndAFailedOneLeavesTheOldFile() throws IOException {
        shell.ok("put", "ring", "--graph", RING);
        Path backup = folder.resolve("heap.backup");
        String copy = shell.heap + "-copy";
        shell.ok("backup", backup.toString());
        byte[] saved = Files.readAllBytes(backup);

        assertThat(shell.run("backup", backup.toString(), "--heap", copy).status())
                .isEqualTo(3);
        assertThat(shell.run("restore", copy, file(Arrays.copyOf(saved, saved.length - 1)))
                        .status())
                .isEqualTo(2);
        assertThat(shell.ok("restore", copy, backup.toString(), "--max-bytes", "16MB"))
                .contains("16777216");

        assertThat(shell.ok("get", "ring", "-g", "--heap", copy)).isEqualTo(shell.ok("get", "ring", "-g"));
        assertThat(folder).isDirectoryNotContaining("glob:**.partial");
        shell.ok("heap", "drop", copy);
    }
}
