package dev.rootset.store.value;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** A JSON pointer (RFC 6901), which follows stored keys and strong references only. */
public record Pointer(List<String> steps) {
    private static final int MAX_INDEX_DIGITS = 18;
    private static final Pattern BAD_ESCAPE = Pattern.compile("~(?![01])");

    /** Parses a pointer, refusing a malformed one with {@code code}. */
    public static Pointer parse(String text, ErrorCode code) {
        check(text, code);
        List<String> steps = new ArrayList<>();
        for (int from = 1, to; from <= text.length(); from = to + 1) {
            to = text.indexOf('/', from);
            to = to < 0 ? text.length() : to;
            steps.add(text.substring(from, to).replace("~1", "/").replace("~0", "~"));
        }
        return new Pointer(steps);
    }

    public static void check(String text, ErrorCode code) {
        if (!text.isEmpty()
                && (text.charAt(0) != '/'
                        || (text.indexOf('~') >= 0 && BAD_ESCAPE.matcher(text).find()))) {
            throw new StoreException(
                    code,
                    Quote.of(text) + " is no JSON pointer: one starts with /, and writes ~ as ~0 and a key's / as ~1");
        }
    }

    /** The array index that a step spells, or -1. */
    public static long index(String step) {
        if (step.isEmpty() || step.length() > MAX_INDEX_DIGITS || (step.charAt(0) == '0' && step.length() > 1)) {
            return -1;
        }
        for (int i = 0; i < step.length(); i++) {
            if (step.charAt(i) < '0' || step.charAt(i) > '9') {
                return -1;
            }
        }
        return Long.parseLong(step);
    }

    /** The step to entry {@code index} of a body, with its slash. */
    public static String stepTo(Mutator m, Kind kind, long body, long index) {
        return kind == Kind.MAP ? spell(Text.string(m, Maps.keyAt(m, body, index))) : "/" + index;
    }

    public boolean isWhole() {
        return steps.isEmpty();
    }

    public Pointer parent() {
        return new Pointer(steps.subList(0, steps.size() - 1));
    }

    /** The value that this points at from {@code start}, or {@link Word#NONE}. A safepoint. */
    public long follow(View view, long start) {
        if (steps.isEmpty()) {
            return start;
        }
        Mutator m = view.mutator();
        try (Frame at = m.frame()) {
            at.push(start);
            for (int i = 0; i < steps.size() && at.get(0) != Word.NONE; i++) {
                at.set(0, step(view, at.get(0), steps.get(i)));
                m.poll();
            }
            return at.get(0);
        }
    }

    private static long step(View view, long value, String step) {
        Mutator m = view.mutator();
        if (Node.is(m, value, Kind.MAP)) {
            return Maps.get(m, view.body(value), Text.of(m, step));
        }
        if (!Node.is(m, value, Kind.ARRAY)) {
            return Word.NONE;
        }
        long body = view.body(value);
        long index = index(step);
        return index < 0 || index >= Tree.size(m, body) ? Word.NONE : Tree.get(m, body, index, 0);
    }

    private static String spell(String step) {
        return "/" + step.replace("~", "~0").replace("/", "~1");
    }

    /** The pointer as a message shows it. */
    @Override
    public String toString() {
        return Quote.of(steps.stream().map(Pointer::spell).collect(Collectors.joining()));
    }
}
