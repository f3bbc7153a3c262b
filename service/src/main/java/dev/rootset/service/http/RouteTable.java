package dev.rootset.service.http;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Finds routes by path, one decoded segment at a time. A path is never normalised, so each has only one meaning. */
final class RouteTable {
    /** The characters that RFC 3986 allows in a path. */
    private static final boolean[] IN_PATH = new boolean[128];

    static {
        for (int c = 0; c < IN_PATH.length; c++) {
            IN_PATH[c] = Character.isLetterOrDigit(c) || "/%-._~!$&'()*+,;=:@".indexOf(c) >= 0;
        }
    }

    private final Node root = new Node("", List.of());

    /** The routes of one template, by method, and the values of its variables in the path that was asked for. */
    record Match(Map<String, Route> byMethod, List<String> names, List<String> values) {
        @Nullable
        Route route(String method) {
            return byMethod.get(method.equals("HEAD") ? "GET" : method);
        }

        @Nullable
        String variable(String name) {
            int index = names.indexOf(name);
            return index < 0 ? null : values.get(index);
        }

        /** The path's methods, for the header {@code Allow}. */
        String methods() {
            return String.join(", ", byMethod.keySet()) + (byMethod.containsKey("GET") ? ", HEAD" : "") + ", OPTIONS";
        }
    }

    private static final class Node {
        final String segment;
        final List<String> names;
        final List<Node> literals = new ArrayList<>();
        final Map<String, Route> byMethod = new LinkedHashMap<>();

        @Nullable
        Node variable;

        Node(String segment, List<String> names) {
            this.segment = segment;
            this.names = names;
        }

        @Nullable
        Node literal(String text, int from, int to) {
            for (int i = 0; i < literals.size(); i++) {
                Node child = literals.get(i);
                if (child.segment.length() == to - from && text.startsWith(child.segment, from)) {
                    return child;
                }
            }
            return null;
        }

        Node grow(String next) {
            if (next.startsWith("{")) {
                List<String> more = new ArrayList<>(names);
                more.add(next.substring(1, next.length() - 1));
                variable = Objects.requireNonNullElseGet(variable, () -> new Node(next, more));
                return variable;
            }
            if (literal(next, 0, next.length()) == null) {
                literals.add(new Node(next, names));
            }
            return Objects.requireNonNull(literal(next, 0, next.length()));
        }
    }

    RouteTable(Collection<Route> routes) {
        for (Route route : routes) {
            Node node = root;
            for (String segment : route.template().substring(1).split("/", -1)) {
                node = node.grow(segment);
            }
            if (node.byMethod.put(route.method(), route) != null) {
                throw new IllegalStateException("two routes are " + route.method() + " " + route.template());
            }
        }
    }

    /** Returns null if no route has the path, and refuses a path that is not valid. */
    @Nullable
    Match find(String path) {
        boolean encoded = check(path);
        List<String> values = new ArrayList<>(3);
        Node node = root;
        for (int from = 1, to; from <= path.length() && node != null; from = to + 1) {
            int slash = path.indexOf('/', from);
            to = slash < 0 ? path.length() : slash;
            String decoded = encoded ? decode(path.substring(from, to)) : null;
            Node next = decoded == null ? node.literal(path, from, to) : node.literal(decoded, 0, decoded.length());
            if (next == null && to > from) {
                next = node.variable;
                values.add(decoded == null ? path.substring(from, to) : decoded);
            }
            node = next;
        }
        return node == null || node.byMethod.isEmpty() ? null : new Match(node.byMethod, node.names, values);
    }

    /** Returns whether the path has escapes. */
    private static boolean check(String path) {
        boolean valid = path.startsWith("/");
        for (int i = 0; valid && i < path.length(); i++) {
            valid = path.charAt(i) < IN_PATH.length && IN_PATH[path.charAt(i)];
        }
        boolean encoded = path.indexOf('%') >= 0;
        if (!valid || (encoded && decode(path).indexOf(0) >= 0)) {
            throw new StoreException(ErrorCode.BAD_REQUEST, "the path is not percent-encoded UTF-8, or has a NUL");
        }
        return encoded;
    }

    /** Decodes a path's text. A plus stays as it is, since only in a query does it stand for a space. */
    private static String decode(String text) {
        return Query.decode(text.replace("+", "%2B"), ErrorCode.BAD_REQUEST);
    }
}
