package dev.rootset.store.write;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.graph.GraphSource.Token;
import dev.rootset.store.value.Pointer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** JSON Patch (RFC 6902), with {@code incr} and {@code pull}: the operations as the first reading found them, without their values. */
record JsonPatch(Format format, List<Op> ops) implements Patch {
    enum Verb {
        ADD,
        REMOVE,
        REPLACE,
        MOVE,
        COPY,
        TEST,
        INCR,
        PULL;

        boolean takesValue() {
            return this != REMOVE && !takesFrom();
        }

        /** Whether its value is only compared. */
        boolean compares() {
            return this == TEST || this == PULL;
        }

        boolean takesFrom() {
            return this == MOVE || this == COPY;
        }
    }

    /** One operation; {@code valueId} is the {@code $id} at the top of its value. */
    record Op(
            Verb verb, Pointer path, Pointer from, @Nullable String valueId) {}

    private static final Map<String, Verb> VERBS = Arrays.stream(Verb.values())
            .collect(Collectors.toUnmodifiableMap(verb -> verb.name().toLowerCase(Locale.ROOT), verb -> verb));

    static JsonPatch plan(GraphSource in, Format format, OpCounter counter) {
        if (in.token() != Token.START_ARRAY) {
            throw in.error(ErrorCode.BAD_PATCH, "a JSON Patch must be an array of operations");
        }
        List<Op> ops = new ArrayList<>();
        while (in.next() != Token.END_ARRAY) {
            counter.count(in);
            Op op;
            try {
                op = planOp(in, format);
            } catch (StoreException refusal) {
                throw refusal.atOp(ops.size());
            }
            counter.keep(op.path().text());
            counter.keep(op.from().text());
            counter.keep(op.valueId());
            ops.add(op);
        }
        return new JsonPatch(format, ops);
    }

    @Override
    public void run(WriteContext context, PatchTarget target) {
        GraphSource in = context.decoding().in();
        PatchRun run = new PatchRun(context, target, format);
        for (int index = 0; index < ops.size(); index++) {
            in.next();
            try {
                run.apply(ops.get(index));
            } catch (StoreException refusal) {
                throw refusal.atOp(index);
            }
        }
        in.next();
    }

    private static Op planOp(GraphSource in, Format format) {
        if (in.token() != Token.START_OBJECT) {
            throw in.error(ErrorCode.BAD_PATCH, "an operation must be an object");
        }
        String name = null;
        String path = null;
        String from = null;
        String valueId = null;
        int values = 0;
        boolean isNumber = false;
        for (String key = in.nextMember(); key != null; key = in.nextMember()) {
            switch (key) {
                case "op" -> name = once(name, in, key);
                case "path" -> path = once(path, in, key);
                // RFC 6902 has an operation ignore the members that it does not define, whatever they hold.
                case "from" -> from = in.token() == Token.STRING ? once(from, in, key) : null;
                case "value" -> {
                    isNumber = in.token() == Token.NUMBER;
                    valueId = Decoder.skipForId(in, format);
                    values++;
                }
                default -> {}
            }
            in.skip();
        }
        Verb verb = name == null ? null : VERBS.get(name);
        if (verb == null) {
            throw in.error(ErrorCode.BAD_PATCH, "op must be add, remove, replace, move, copy, test, incr or pull");
        }
        if (verb.takesValue() && values != 1) {
            throw in.error(ErrorCode.BAD_PATCH, name + " needs one value");
        }
        if (verb == Verb.INCR && !isNumber) {
            throw in.error(ErrorCode.BAD_PATCH, "the value of incr must be a number");
        }
        return new Op(
                verb, pointer(path, in, "path"), verb.takesFrom() ? pointer(from, in, "from") : Pointer.WHOLE, valueId);
    }

    private static String once(@Nullable String earlier, GraphSource in, String key) {
        if (earlier != null) {
            throw in.error(ErrorCode.BAD_PATCH, "the operation has " + key + " twice");
        }
        return in.shortString(ErrorCode.BAD_PATCH, key);
    }

    private static Pointer pointer(@Nullable String text, GraphSource in, String key) {
        if (text == null) {
            throw in.error(ErrorCode.BAD_PATCH, "the operation needs " + key + ", a JSON pointer");
        }
        try {
            return Pointer.parse(text, ErrorCode.BAD_PATCH);
        } catch (StoreException e) {
            throw in.error(e.code(), e.getMessage());
        }
    }
}
