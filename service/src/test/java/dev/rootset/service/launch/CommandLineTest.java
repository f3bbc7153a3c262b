package dev.rootset.service.launch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandLineTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            --rootset.data-dir here                      | --rootset.data-dir=here
            serve --rootset.dataDir salvage              | --rootset.dataDir=salvage
            --server.port -1 --info.a b=c                | --server.port=-1 --info.a=b=c
            --rootset.tokens[0].access admin --          | --rootset.tokens[0].access=admin
            --debug --trace                              | --debug=true --trace=true
            --rootset.insecure --rootset.gc.verify false | --rootset.insecure=true --rootset.gc.verify=false
            --server.http2.enabled --server.port 1       | --server.http2.enabled=true --server.port=1
            """)
    void everyFlagReachesSpringWithItsValue(String typed, String flags) {
        assertThat(parse(typed)).isEqualTo(new CommandLine.Serve(List.of(flags.split(" "))));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--rootset.memory-budget=",
                "--rootset.cors.origins=",
                "--rootset.cluster.ssl-bundle=",
                "--rootset.cluster.address=",
                "--server.address=",
                "--logging.pattern.console=",
                "--debug="
            })
    void anEmptyValueIsKeptWhereItHasAMeaning(String flag) {
        assertThat(parse(flag)).isEqualTo(new CommandLine.Serve(List.of(flag)));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--rootset.data-dir",
                "--rootset.data-dir=",
                "--rootset.data-dir ",
                "--rootset.data-dir --debug",
                "--rootset.data-dir -x",
                "--rootset.insecure=",
                "--rootset.memory-budget",
                "--server.port=",
                "--logging.level.root"
            })
    void aMissingValueIsRefused(String typed) {
        assertThatThrownBy(() -> parse(typed))
                .isInstanceOf(UsageException.class)
                .hasMessageStartingWith(typed.split("[= ]", -1)[0] + " needs a value");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            -p 80                   | '-p' is not a setting. Did you mean --server.port?
            -d                      | '-d' is not a setting. Did you mean --rootset.data-dir?
            -x                      | '-x' is not a setting. Settings look like --rootset.data-dir=DIR.
            help                    | 'help' is not a setting. Did you mean --help?
            --verison               | --verison is not a setting. Did you mean --version?
            -server.port=1          | '-server.port...' is not a setting. Did you mean --server.port?
            durability=none         | 'durability...' is not a setting. Did you mean --rootset.durability?
            -Xmx1g                  | '-Xmx1g' is not a setting. Flags for the JVM go in JAVA_OPTS.
            --debug folder          | The word after --debug is not a setting. Settings look like --rootset.data-dir=DIR.
            --=1                    | '--...' is not a setting. Settings look like --rootset.data-dir=DIR.
            """)
    void aWordThatSpringWouldDropIsRefused(String typed, String message) {
        assertThatThrownBy(() -> parse(typed))
                .isInstanceOf(UsageException.class)
                .hasMessage(message);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--rootset.tokens[0].secret= hunter2",
                "--rootset.tokens[0].secret:hunter2",
                "--rootset.tokens[0].secret -hunter2",
                "rootset.tokens[0].secret=hunter2",
                "--a\u001b[2Jhunter2"
            })
    void aRefusalShowsNoValueAndNoControlCharacter(String typed) {
        assertThatThrownBy(() -> parse(typed)).message().doesNotContain("hunter2", "\u001b");
    }

    @Test
    void helpAndVersionWinOverAnythingElse() {
        assertThat(parse("nonsense -h")).isEqualTo(new CommandLine.Help());
        assertThat(parse("serve --rootset.data-dir --help")).isEqualTo(new CommandLine.Help());
        assertThat(parse("--port=1 --version")).isEqualTo(new CommandLine.Version());
    }

    @Test
    void salvageKeepsItsArguments() {
        assertThat(parse("salvage in out")).isEqualTo(new CommandLine.Salvage(List.of("in", "out")));
    }

    private static CommandLine parse(String typed) {
        return CommandLine.parse(List.of(typed.split(" ", -1)));
    }
}
