package dev.rootset.store.write;

import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.json.JsonInput;
import dev.rootset.store.state.Epochs;
import dev.rootset.store.state.Leases;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.Word;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.core.JsonToken;

/** Several writes, all or none. */
final class Batch implements Command {
    private final Body body;
    private final List<BatchOp> ops = new ArrayList<>();

    /** The first reading. */
    Batch(Body body, JsonInput in, Limits limits) {
        this.body = body;
        if (in.token() != JsonToken.START_OBJECT
                || !"ops".equals(in.nextMember())
                || in.token() != JsonToken.START_ARRAY) {
            throw notABatch(in);
        }
        OpCounter batchOps = new OpCounter(limits.ops(), "batch");
        OpCounter patchOps = new OpCounter(limits.ops(), "patch");
        while (in.next() != JsonToken.END_ARRAY) {
            batchOps.count(in);
            inOp(ops.size(), () -> ops.add(BatchOp.plan(in, body.format(), patchOps)));
        }
        if (in.nextMember() != null) {
            throw notABatch(in);
        }
    }

    @Override
    public void prepare(Request request) {
        JsonInput in = request.open(body).in();
        request.draft.mayHaveOrphans();
        for (int index = 0; index < ops.size(); index++) {
            BatchOp op = ops.get(index);
            inOp(index, () -> request.check(op.target(), op.condition(), () -> before(request, op.target())));
        }
        in.nextMember();
        for (int index = 0; index < ops.size(); index++) {
            BatchOp op = ops.get(index);
            in.next();
            inOp(index, () -> run(request, op));
            request.m.poll();
        }
        in.next();
        in.next();
    }

    private static long before(Request request, Target target) {
        return switch (target) {
            case Target.Root(String name) -> request.roots.get(name);
            case Target.Id(String id) ->
                id.startsWith(Epochs.ID_PREFIX) ? request.decoding().resolver().stored(id, null) : Word.NONE;
        };
    }

    private void run(Request request, BatchOp op) {
        JsonInput in = request.decoding().in();
        for (String key = in.nextMember(); key != null; key = in.nextMember()) {
            if (key.equals(op.verb().operand)) {
                int height = request.stack.size();
                runOperand(request, op);
                request.stack.truncate(height);
            }
        }
        if (op.verb() == BatchOp.Verb.DELETE && op.target() instanceof Target.Root(String name)) {
            request.roots.delete(name);
        }
    }

    private void runOperand(Request request, BatchOp op) {
        Request.Decoding decoding = request.decoding();
        if (op.verb() == BatchOp.Verb.PUT && op.target() instanceof Target.Root(String name)) {
            request.grows();
            decoding.decoder().read(decoding.in(), body.format());
            request.roots.put(name, request.stack.pop(), Leases.NO_LEASE);
            return;
        }
        Subject subject = switch (op.target()) {
            case Target.Root(String name) -> new Subject(name, request.stack.push(request.roots.require(name)));
            case Target.Id(String id) ->
                new Subject(null, request.stack.push(decoding.resolver().strong(id, decoding.in())));
        };
        long value = request.stack.get(subject.slot());
        Patch patch = op.patch();
        if (op.verb() == BatchOp.Verb.FINALIZER) {
            if (!Node.isObject(request.m, value)) {
                throw new StoreException(
                        ErrorCode.WRONG_KIND, "the root is " + Node.phrase(request.m, value) + ", which never dies");
            }
            Finalizers.put(request, subject.slot());
        } else if (Node.is(request.m, value, Kind.UNDEFINED) && op.target() instanceof Target.Id(String label)) {
            throw new StoreException(
                    ErrorCode.UNKNOWN_REFERENCE, Quote.of(label) + " is no id, and no label of an earlier operation");
        } else if (patch != null) {
            patch.run(request, subject);
        } else {
            request.grows();
            subject.read(request, body.format(), op.valueId());
        }
    }

    private static void inOp(int index, Runnable action) {
        try {
            action.run();
        } catch (StoreException e) {
            throw new StoreException(e.code(), "op " + index + ": " + e.getMessage(), e);
        }
    }

    private static StoreException notABatch(JsonInput in) {
        return in.error(ErrorCode.BAD_BATCH, "a batch must be an object whose one field is the array ops");
    }
}
