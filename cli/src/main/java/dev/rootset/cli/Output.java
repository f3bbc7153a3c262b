package dev.rootset.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.client.graph.Json;
import dev.rootset.client.http.Fields;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.StringWriter;
import java.util.List;
import java.util.function.Function;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.core.ObjectWriteContext;
import tools.jackson.core.PrettyPrinter;
import tools.jackson.core.util.DefaultIndenter;
import tools.jackson.core.util.DefaultPrettyPrinter;
import tools.jackson.core.util.Separators;

/** Standard output: for people on a terminal, and otherwise one JSON value on each line. */
final class Output {
    private final OutputStream out;
    private final boolean terminal;
    private final boolean forPeople;

    Output(Streams streams, boolean plainJson) {
        this.out = new BufferedOutputStream(streams.out(), 1 << 16);
        this.terminal = streams.outIsTerminal();
        this.forPeople = terminal && !plainJson;
    }

    boolean isForPeople() {
        return forPeople;
    }

    void json(String json) throws IOException {
        line(terminal ? Visible.json(forPeople ? indented(json) : json) : json);
    }

    /** A sentence for people, or the answer that it sums up. */
    void outcome(String json, String sentence) throws IOException {
        if (forPeople) {
            line(Visible.text(sentence));
        } else {
            json(json);
        }
    }

    /** A table with a row for each JSON object, or those objects. */
    void rows(List<String> objects, List<String> headings, Function<Fields, List<String>> cells) throws IOException {
        if (forPeople) {
            table(headings, objects.stream().map(Fields::of).map(cells).toList());
        } else {
            for (String object : objects) {
                json(object);
            }
        }
    }

    void table(List<String> headings, List<List<String>> rows) throws IOException {
        for (String line : Table.lines(headings, rows)) {
            line(line);
        }
    }

    /** For what is not JSON. */
    OutputStream bytes() {
        return out;
    }

    void flush() throws IOException {
        out.flush();
    }

    private void line(String line) throws IOException {
        out.write(line.getBytes(UTF_8));
        out.write('\n');
    }

    private static String indented(String json) {
        Separators separators = Separators.createDefaultInstance()
                .withObjectNameValueSpacing(Separators.Spacing.AFTER)
                .withObjectEmptySeparator("")
                .withArrayEmptySeparator("");
        DefaultIndenter lines = new DefaultIndenter("  ", "\n");
        PrettyPrinter printer =
                new DefaultPrettyPrinter(separators).withObjectIndenter(lines).withArrayIndenter(lines);
        ObjectWriteContext pretty = new ObjectWriteContext.Base() {
            @Override
            public PrettyPrinter getPrettyPrinter() {
                return printer;
            }
        };
        StringWriter text = new StringWriter();
        try (JsonParser from = Json.parser(json);
                JsonGenerator to = Json.FACTORY.createGenerator(pretty, text)) {
            while (from.nextToken() != null) {
                JsonText.copyToken(from, to);
            }
        }
        return text.toString();
    }
}
