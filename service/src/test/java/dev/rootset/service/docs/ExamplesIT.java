package dev.rootset.service.docs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.service.ServerProcess;
import dev.rootset.service.SharedServer;
import dev.rootset.service.Shell;
import dev.rootset.service.Tools;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Runs the shell examples of the README and the manual against a real server.
 *
 * <p>An example is an {@code sh} block that calls curl, unless the line before it is {@code <!-- not run -->}. Those of a
 * page run in order in one shell, with {@code localhost:8080} standing for the test's server. A comment that begins with
 * {@code # =>} gives text that the command before it must print, with {@code ...} for anything. No command may fail, and
 * no request may be refused unless such a comment shows the {@code "code"}.
 */
class ExamplesIT {
    private static final Pattern BLOCK = Pattern.compile("(?ms)(^<!-- not run -->\\s*)?^```sh\\n(.*?)^```");
    private static final Pattern EXPECTATION = Pattern.compile("(?m)(?:^|\\s)# => (.*)$");
    private static final String MARK = "@@@";

    @ParameterizedTest
    @ValueSource(strings = {"README.md", "docs/api.md", "docs/guide.md", "docs/settings.md"})
    void theExamplesRunAsPasted(String page, @TempDir Path folder) throws Exception {
        Tools.need("curl", "jq");
        Path file = ServerProcess.CHECKOUT.resolve(page);
        check(Files.readString(file), folder);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "curl localhost:8080/v1/heaps/absent",
                "curl localhost:8080/v1/heaps  # => absent",
                "curl --no-such-flag"
            })
    void aWrongExampleIsNoticed(String example, @TempDir Path folder) throws Exception {
        Tools.need("curl");
        assertThatThrownBy(() -> check("```sh\n" + example + "\n```", folder)).isInstanceOf(AssertionError.class);
    }

    private static void check(String page, Path folder) throws Exception {
        String script = BLOCK.matcher(page)
                .results()
                .filter(block -> block.group(1) == null && block.group(2).contains("curl "))
                .map(block -> block.group(2))
                .collect(Collectors.joining())
                .replace("localhost:8080", "localhost:" + SharedServer.get().httpPort());
        assertThat(script).isNotEmpty();
        List<String> expected = EXPECTATION
                .matcher(script)
                .results()
                .map(comment -> comment.group(1))
                .toList();
        String quietCurl = "curl() { command curl --disable --silent --show-error --noproxy '*' \"$@\"; }\n";
        String[] printed = Shell.run(
                        folder, quietCurl + EXPECTATION.matcher(script).replaceAll("\necho " + MARK))
                .split(MARK, -1);

        assertThat(printed).hasSize(expected.size() + 1);
        for (int i = 0; i < printed.length; i++) {
            String wanted = i < expected.size() ? expected.get(i) : "";
            assertThat(printed[i].split("\"type\":\"about:blank\"", -1))
                    .as("refusals in %s", printed[i])
                    .hasSize(wanted.contains("\"code\"") ? 2 : 1);
            assertThat(printed[i])
                    .containsPattern(Stream.of(wanted.split("\\s*\\.\\.\\.\\s*", -1))
                            .map(Pattern::quote)
                            .collect(Collectors.joining(".*", "(?s)", "")));
        }
    }
}
