package dev.rootset.store.write;

import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.graph.GraphSource.Token;
import dev.rootset.store.state.Names;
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
 */
record BatchOp(
        Verb verb,
        Target target,
        Condition condition,
        @Nullable String valueId,
        @Nullable Patch patch) {
    /** What an operation does. */
    enum Verb {
        PUT("value"),
        PATCH("patch"),
        DELETE(""),
        FINALIZER("note"),
        CHECK("");

        /** The member that holds its operand, if it has one. */
        final String operand;

        Verb(String operand) {
            this.operand = operand;
        }
    }

    private static final Set<String> STRINGS = Set.of("op", "root", "id", "ifMatch", "ifNoneMatch");
    private static final Set<String> OPERANDS = Set.of("value", "patch", "note");

    static BatchOp plan(GraphSource in, Format format, OpCounter patchOps) {
        if (in.token() != Token.START_OBJECT) {
            throw bad(in, "an operation must be an object");
        }
        Map<String, String> strings = new HashMap<>();
        String operand = "";
        String valueId = null;
        Patch patch = null;
        for (String key = in.nextMember(); key != null; key = in.nextMember()) {
            if (STRINGS.contains(key)) {
                if (strings.put(key, patchOps.keep(in.shortString(ErrorCode.BAD_BATCH, key))) != null) {
                    throw bad(in, "the operation has " + key + " twice");
                }
            } else if (!OPERANDS.contains(key)) {
                throw bad(in, "an operation has no field " + Quote.of(key));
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
        Condition condition = new Condition(strings.get("ifMatch"), strings.get("ifNoneMatch"));
        BatchOp op = new BatchOp(verbOf(strings.get("op"), in), targetOf(strings, in), condition, valueId, patch);
        op.validate(operand, in);
        return op;
    }

    private void validate(String operand, GraphSource in) {
        String name = verb.name().toLowerCase(Locale.ROOT);
        if (!operand.equals(verb.operand)) {
            throw bad(in, verb.operand.isEmpty() ? name + " takes no " + operand : name + " needs " + verb.operand);
        }
        if (verb == Verb.DELETE && target instanceof Target.Id) {
            throw bad(in, "delete takes a root: an object goes when nothing reaches it");
        }
        if (verb == Verb.CHECK && condition.equals(Condition.NONE)) {
            throw bad(in, "check needs ifMatch or ifNoneMatch");
        }
    }

    private static Verb verbOf(@Nullable String name, GraphSource in) {
        for (Verb verb : Verb.values()) {
            if (verb.name().toLowerCase(Locale.ROOT).equals(name)) {
                return verb;
            }
        }
        throw bad(in, "op must be put, patch, delete, finalizer or check");
    }

    private static Target targetOf(Map<String, String> strings, GraphSource in) {
        String root = strings.get("root");
        String id = strings.get("id");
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
