package dev.rootset.service.overload;

import static dev.rootset.service.overload.Crowd.SUCCESS;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.service.http.Gzip;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;

/** Large bodies, each of which strains another part of the server. A patch needs the root {@code target} to be a map. */
enum Shape {
    ONE_STRING("PUT", "/roots/a", "\"", _ -> "x".repeat(1_000), "", "\""),
    ONE_BLOB("PUT", "/roots/a?format=graph", "{\"$blob\":\"", _ -> "AAAA".repeat(250), "", "\"}"),
    MANY_KEYS("PUT", "/roots/a", "{", i -> "\"" + i + "\":0", ",", "}"),
    MANY_LABELS("PUT", "/roots/a?format=graph", "[", i -> "{\"$id\":\"" + i + "\"}", ",", "]"),
    LONG_LABELS("PUT", "/roots/a?format=graph", "[", i -> "{\"$id\":\"" + longName(i) + "\"}", ",", "]"),
    TINY_OBJECTS("PUT", "/roots/a", "[", _ -> "{}", ",", "]"),
    LONG_KEYS("PUT", "/roots/a", "{", i -> "\"" + longName(i) + "\":0", ",", "}"),
    /** The parser keeps the key of each level, so this passes what one request may have of the Java heap. */
    NESTED_LONG_KEYS("PUT", "/roots/a", "", i -> "{\"" + longName(i) + "\":", "", "0") {
        @Override
        byte[] body(int bytes) {
            int levels = Math.max(bytes >> 20, 20) - 1;
            byte[] opened = super.body((levels << 20) + 1_000);
            byte[] closed = Arrays.copyOf(opened, opened.length + levels);
            Arrays.fill(closed, opened.length, closed.length, (byte) '}');
            return closed;
        }

        @Override
        String outcome(byte[] body) {
            return "limit-exceeded";
        }
    },
    LONG_POINTERS(
            "PATCH",
            "/roots/target",
            "[",
            i -> "{\"op\":\"add\",\"path\":\"/" + longName(i) + "\",\"value\":0}",
            ",",
            "]") {
        @Override
        String outcome(byte[] body) {
            return body.length > MOST_POINTER_BYTES ? "limit-exceeded" : SUCCESS;
        }
    },
    POINTERS_OF_MANY_STEPS(
            "PATCH",
            "/roots/target",
            "[",
            _ -> "{\"op\":\"remove\",\"path\":\"" + "/x".repeat(500_000) + "\"}",
            ",",
            "]") {
        @Override
        String outcome(byte[] body) {
            return body.length > MOST_POINTER_BYTES ? "limit-exceeded" : "patch-failed";
        }
    },
    WIDE_MERGE("PATCH", "/roots/target", "{", i -> "\"" + i + "\":0", ",", "}"),
    DANGLING_REFERENCES("PUT", "/roots/a?format=graph", "[", i -> "{\"$ref\":\"" + i + "\"}", ",", "]") {
        @Override
        String outcome(byte[] body) {
            return "unknown-reference";
        }
    },
    BATCH_OF_LARGE_OPS(
            "POST",
            "/batch",
            "{\"ops\":[",
            i -> "{\"op\":\"put\",\"root\":\"a\",\"value\":\"" + "x".repeat(10_000) + i + "\"}",
            ",",
            "]}");

    /** A way to send a body. */
    enum Form {
        WHOLE,
        GZIPPED,
        /** Without its last byte, so that the fault shows only when all the rest has been read. */
        CUT_SHORT
    }

    /** A patch keeps its pointers on the Java heap at two bytes a character, and a request may have a fifth of that. */
    private static final int MOST_POINTER_BYTES = (128 << 20) / 5 / 2;

    private final String method;
    private final String path;
    private final String start;

    @SuppressWarnings("ImmutableEnumChecker") // Each is a pure function.
    private final IntFunction<String> item;

    private final String separator;
    private final String end;

    Shape(String method, String path, String start, IntFunction<String> item, String separator, String end) {
        this.method = method;
        this.path = path;
        this.start = start;
        this.item = item;
        this.separator = separator;
        this.end = end;
    }

    /** A body with as many items as fit in this size. */
    byte[] body(int bytes) {
        ByteArrayOutputStream body = new ByteArrayOutputStream(bytes);
        body.writeBytes(start.getBytes(UTF_8));
        for (int i = 0; ; i++) {
            byte[] next = ((i == 0 ? "" : separator) + item.apply(i)).getBytes(UTF_8);
            if (body.size() + next.length + end.length() > bytes) {
                body.writeBytes(end.getBytes(UTF_8));
                return body.toByteArray();
            }
            body.writeBytes(next);
        }
    }

    /** What a whole body gets from a server that has nothing else to do. */
    String outcome(byte[] body) {
        return SUCCESS;
    }

    /** What a body in this form may get. A fault that comes before the cut may be found first. */
    List<String> outcomes(byte[] body, Form form) {
        List<String> outcomes = new ArrayList<>(List.of(outcome(body)));
        if (form == Form.CUT_SHORT) {
            outcomes.remove(SUCCESS);
            outcomes.add("bad-json");
        }
        return outcomes;
    }

    Crowd.Client sender(byte[] body, Form form) throws IOException {
        return switch (form) {
            case WHOLE -> Crowd.taking(method, path, body);
            case GZIPPED ->
                Crowd.taking(method, path, Gzip.of(body), "Content-Encoding: gzip", "Accept-Encoding: gzip");
            case CUT_SHORT -> Crowd.taking(method, path, Arrays.copyOf(body, body.length - 1));
        };
    }

    /** Just under the longest that a key may be, with one character that makes Java keep two bytes for each. */
    private static String longName(int number) {
        return "\u0100" + "k".repeat((1 << 20) - 20) + String.format(Locale.ROOT, "%04d", number);
    }
}
