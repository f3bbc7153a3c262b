package dev.rootset.bench.service;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One Redis connection. */
final class Resp extends Wire {
    Resp(int port) throws IOException {
        super(port);
    }

    /** The strings of a command's reply, of which a null reply has none. */
    List<String> call(String... command) throws IOException {
        queue(command);
        return reply();
    }

    /** Adds a command to the pipeline. */
    void queue(String... command) throws IOException {
        StringBuilder request = new StringBuilder("*").append(command.length).append("\r\n");
        for (String word : command) {
            request.append('$')
                    .append(word.length())
                    .append("\r\n")
                    .append(word)
                    .append("\r\n");
        }
        out.write(request.toString().getBytes(ISO_8859_1));
    }

    List<String> reply() throws IOException {
        out.flush();
        String first = line();
        List<String> strings = new ArrayList<>();
        if (first.startsWith("*")) {
            for (int left = Integer.parseInt(first.substring(1)); left > 0; left--) {
                strings.add(scalar(line()));
            }
        } else if (!first.equals("$-1")) {
            strings.add(scalar(first));
        }
        return strings;
    }

    /** A field of {@code INFO}. */
    String info(String field) throws IOException {
        Matcher value = Pattern.compile("(?m)^" + field + ":(\\S+)")
                .matcher(call("INFO").getFirst());
        check(value.find(), "INFO has no " + field);
        return value.group(1);
    }

    private String scalar(String line) throws IOException {
        if (line.startsWith("-")) {
            throw new IOException("Redis answered " + line);
        }
        if (!line.startsWith("$")) {
            return line.substring(1);
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        copy(Long.parseLong(line.substring(1)), bytes);
        line();
        return bytes.toString(ISO_8859_1);
    }
}
