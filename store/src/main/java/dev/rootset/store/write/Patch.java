package dev.rootset.store.write;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Write;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.graph.GraphSource.Token;

/** A patch after its first reading, which finds what is malformed before anything runs. */
sealed interface Patch permits JsonPatch, MergePatch {
    /** Reads the patch at the input. {@code ops} counts the operations of the request so far. */
    static Patch plan(GraphSource in, Write.PatchKind kind, Format format, OpCounter ops) {
        Format values = format == Format.TABLE ? Format.GRAPH : format;
        if (kind == Write.PatchKind.BY_SHAPE && in.token().nesting() <= 0) {
            throw in.error(ErrorCode.BAD_PATCH, "a patch must be an array (JSON Patch) or an object (Merge Patch)");
        }
        boolean json =
                kind == Write.PatchKind.BY_SHAPE ? in.token() == Token.START_ARRAY : kind == Write.PatchKind.JSON_PATCH;
        return json ? JsonPatch.plan(in, values, ops) : new MergePatch(values, ops.keep(Decoder.skipForId(in, values)));
    }

    /** Runs the patch, whose first token the request's input is at. A safepoint. */
    void run(WriteContext context, PatchTarget target);
}
