package dev.rootset.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;

/** Runs the command in this process, with a heap of its own on the server in {@code ROOTSET_URL}. */
final class Shell {
    final Map<String, String> environment = new HashMap<>(System.getenv());
    final String heap = "cli-" + UUID.randomUUID();

    record Outcome(int status, String out, String err) {}

    Shell() {
        environment.put("ROOTSET_HEAP", heap);
    }

    /** What a command that succeeds prints to a pipe. */
    String ok(String... arguments) {
        return succeeded(run(arguments));
    }

    /** What a command that succeeds prints to a terminal. */
    String onTerminal(String... arguments) {
        return succeeded(run(new byte[0], true, arguments));
    }

    Outcome run(String... arguments) {
        return run(new byte[0], false, arguments);
    }

    Outcome run(byte[] input, boolean terminal, String... arguments) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        StringWriter err = new StringWriter();
        Streams streams =
                new Streams(new ByteArrayInputStream(input), out, new PrintWriter(err), terminal, terminal, false);
        int status = Main.run(streams, environment, arguments);
        return new Outcome(status, out.toString(UTF_8), err.toString());
    }

    private static String succeeded(Outcome outcome) {
        assertThat(outcome.status()).as(outcome.err()).isZero();
        return outcome.out().stripTrailing();
    }
}
