package dev.rootset.store.write;

import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.graph.GraphSource.Token;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.read.ReadPlan;
import dev.rootset.store.request.Selection;
import dev.rootset.store.state.Names;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Quote;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An operation of a batch as the first reading found it, without its value.
 *
 * @param valueId the {@code $id} at the top of its value
 * @param terms the lifetime that a put asks for
 * @param read what a get reads
 */
record BatchOp(
        Verb verb,
        Target target,
        Condition condition,
        @Nullable String valueId,
        @Nullable Patch patch,
        RootTerms terms,
        @Nullable ReadPlan read) {
    /** What an operation does. */
    enum Verb {
        PUT("value", "lease", "ttlSeconds", "evictable"),
        PATCH("patch"),
        DELETE(""),
        FINALIZER("note"),
        CHECK(""),
        GET("", "path", "depth", "query");

        /** The member that holds its operand, if it has one. */
        final String operand;

        @SuppressWarnings("ImmutableEnumChecker") // Set.of makes it.
        private final Set<String> options;

        Verb(String operand, String... options) {
            this.operand = operand;
            this.options = Set.of(options);
        }

        boolean onlyReads() {
            return this == CHECK || this == GET;
        }
    }

    private static final Set<String> COMMON = Set.of("op", "root", "id", "ifMatch", "ifNoneMatch");
    private static final Set<String> OPERANDS = Set.of("value", "patch", "note");

    static BatchOp plan(GraphSource in, Format format, OpCounter patchOps) {
        if (in.token() != Token.START_OBJECT) {
            throw bad(in, "an operation must be an object");
        }
        Map<String, String> fields = new HashMap<>();
        String operand = "";
        String valueId = null;
        Patch patch = null;
        for (String key = in.nextMember(); key != null; key = in.nextMember()) {
            if (!OPERANDS.contains(key)) {
                if (fields.put(key, patchOps.keep(field(in, key))) != null) {
                    throw bad(in, "the operation has " + key + " twice");
                }
            } else if (!operand.isEmpty()) {
                throw bad(in, "the operation has both " + operand + " and " + key);
            } else if (key.equals(Verb.PATCH.operand)) {
                operand = key;
                patch = Patch.plan(in, Write.PatchKind.BY_SHAPE, format, patchOps);
            } else {
                operand = key;
                valueId = patchOps.keep(Decoder.skipForId(in, key.equals(Verb.PUT.operand) ? format : Format.PLAIN));
            }
        }
        Verb verb = verbOf(fields.get("op"), in);
        Target target = targetOf(fields, in);
        Condition condition = new Condition(fields.get("ifMatch"), fields.get("ifNoneMatch"));
        validate(verb, target, operand, fields.keySet(), in);
        RootTerms terms = new RootTerms(
                fields.get("lease"), number(fields, "ttlSeconds"), "true".equals(fields.get("evictable")));
        ReadPlan read = verb == Verb.GET ? readOf(target, format, fields) : null;
        patchOps.charge(read == null ? 0 : read.bytes());
        return new BatchOp(verb, target, condition, valueId, patch, terms, read);
    }

    /** The value of a member that is no operand, as text. */
    private static String field(GraphSource in, String key) {
        return switch (key) {
            case "depth", "ttlSeconds" -> {
                if (in.token() != Token.NUMBER || Pointer.index(in.numberText()) < 0) {
                    throw bad(in, key + " must be a whole number that is not negative");
                }
                yield in.numberText();
            }
            case "evictable" -> {
                if (in.token() != Token.TRUE && in.token() != Token.FALSE) {
                    throw bad(in, "evictable must be true or false");
                }
                yield Boolean.toString(in.token() == Token.TRUE);
            }
            default -> {
                if (!COMMON.contains(key) && !Verb.PUT.options.contains(key) && !Verb.GET.options.contains(key)) {
                    throw bad(in, "an operation has no field " + Quote.of(key));
                }
                yield in.shortString(ErrorCode.BAD_BATCH, key);
            }
        };
    }

    private static @Nullable Long number(Map<String, String> fields, String key) {
        String text = fields.get(key);
        return text == null ? null : Long.valueOf(text);
    }

    /** The read of a get. A get has no pages: it gives every match. */
    private static ReadPlan readOf(Target target, Format format, Map<String, String> fields) {
        Long depth = number(fields, "depth");
        String query = fields.get("query");
        Read read = new Read(
                target,
                format == Format.TABLE ? Format.GRAPH : format,
                fields.getOrDefault("path", ""),
                depth == null ? null : Math.clamp(depth, 0, Integer.MAX_VALUE),
                null,
                query == null ? null : Long.MAX_VALUE);
        return ReadPlan.of(Selection.of(read, query), JsonEncoding.INSTANCE);
    }

    private static void validate(Verb verb, Target target, String operand, Set<String> fields, GraphSource in) {
        String name = verb.name().toLowerCase(Locale.ROOT);
        if (!operand.equals(verb.operand)) {
            throw bad(in, verb.operand.isEmpty() ? name + " takes no " + operand : name + " needs " + verb.operand);
        }
        for (String field : fields) {
            if (!COMMON.contains(field) && !verb.options.contains(field)) {
                throw bad(in, name + " takes no " + field);
            }
            if (target instanceof Target.Id && Verb.PUT.options.contains(field)) {
                throw bad(in, field + " is for the put of a root, not of an object");
            }
        }
        if (verb == Verb.DELETE && target instanceof Target.Id) {
            throw bad(in, "delete takes a root: an object goes when nothing reaches it");
        }
        if (verb == Verb.CHECK && !fields.contains("ifMatch") && !fields.contains("ifNoneMatch")) {
            throw bad(in, "check needs ifMatch or ifNoneMatch");
        }
    }

    private static Verb verbOf(@Nullable String name, GraphSource in) {
        for (Verb verb : Verb.values()) {
            if (verb.name().toLowerCase(Locale.ROOT).equals(name)) {
                return verb;
            }
        }
        throw bad(in, "op must be put, patch, delete, finalizer, check or get");
    }

    private static Target targetOf(Map<String, String> fields, GraphSource in) {
        String root = fields.get("root");
        String id = fields.get("id");
        if (root != null && id == null) {
            return new Target.Root(Names.root(root));
        }
        if (root == null && id != null) {
            return new Target.Id(id);
        }
        throw bad(in, "an operation names either a root or an id");
    }

    private static StoreException bad(GraphSource in, String cause) {
        return in.error(ErrorCode.BAD_BATCH, cause);
    }
}
