package dev.rootset.store.write;

import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.graph.GraphSource.Token;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.Epochs;
import dev.rootset.store.state.Leases;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.Word;
import java.util.ArrayList;
import java.util.List;

/** Several writes, all or none. */
final class Batch implements Command {
    private final Body body;
    private final List<BatchOp> ops = new ArrayList<>();

    /** Plans the batch from a first reading of its body. */
    Batch(Body body, GraphSource in, Limits limits, Scratch scratch) {
        this.body = body;
        if (in.token() != Token.START_OBJECT || !"ops".equals(in.nextMember()) || in.token() != Token.START_ARRAY) {
            throw notABatch(in);
        }
        OpCounter batchOps = new OpCounter(limits.ops(), "batch", scratch);
        OpCounter patchOps = new OpCounter(limits.ops(), "patch", scratch);
        while (in.next() != Token.END_ARRAY) {
            batchOps.count(in);
            inOp(ops.size(), () -> ops.add(BatchOp.plan(in, body.format(), patchOps)));
        }
        if (in.nextMember() != null) {
            throw notABatch(in);
        }
    }

    @Override
    public void prepare(WriteContext context) {
        GraphSource in = context.open(body).in();
        if (!onlyReads()) {
            context.txn.mayHaveOrphans();
        }
        context.answer.namesLease = false;
        for (int index = 0; index < ops.size(); index++) {
            BatchOp op = ops.get(index);
            inOp(index, () -> {
                context.check(op.target(), op.condition(), () -> before(context, op.target()));
                op.terms().useLease(context.txn.roots());
            });
        }
        Gets gets = new Gets(context);
        in.nextMember();
        for (int index = 0; index < ops.size(); index++) {
            BatchOp op = ops.get(index);
            in.next();
            inOp(index, () -> run(context, op));
            inOp(index, () -> gets.after(op));
            context.txn.safepoint();
        }
        in.next();
        in.next();
        gets.finish();
    }

    /** Whether every operation only reads. An empty batch counts as a write. */
    @Override
    public boolean onlyReads() {
        return !ops.isEmpty() && ops.stream().allMatch(op -> op.verb().onlyReads());
    }

    private static long before(WriteContext context, Target target) {
        return switch (target) {
            case Target.Root(String name) -> context.txn.roots().get(name);
            case Target.Id(String id) ->
                id.startsWith(Epochs.ID_PREFIX) ? context.decoding().resolver().stored(id, null) : Word.NONE;
        };
    }

    private void run(WriteContext context, BatchOp op) {
        GraphSource in = context.decoding().in();
        for (String key = in.nextMember(); key != null; key = in.nextMember()) {
            if (key.equals(op.verb().operand)) {
                int height = context.stack.size();
                runOperand(context, op);
                context.stack.truncate(height);
            }
        }
        if (op.verb() == BatchOp.Verb.DELETE && op.target() instanceof Target.Root(String name)) {
            context.txn.roots().delete(name);
            context.answer.setLease(name, Leases.NO_LEASE);
        }
    }

    private void runOperand(WriteContext context, BatchOp op) {
        WriteContext.Decoding decoding = context.decoding();
        if (op.verb() == BatchOp.Verb.PUT && op.target() instanceof Target.Root(String name)) {
            decoding.decoder().read(decoding.in(), body.format());
            RootTerms.Granted granted = op.terms().grant(context.txn.roots(), name);
            context.txn.roots().put(name, context.stack.pop(), granted.lease(), granted.evictable());
            context.answer.setLease(name, granted.lease());
            return;
        }
        PatchTarget target = switch (op.target()) {
            case Target.Root(String name) ->
                new PatchTarget(name, context.stack.push(context.txn.roots().require(name)));
            case Target.Id(String id) ->
                new PatchTarget(null, context.stack.push(decoding.resolver().strong(id, decoding.in())));
        };
        long value = context.stack.get(target.slot());
        Patch patch = op.patch();
        if (op.verb() == BatchOp.Verb.FINALIZER) {
            if (!Node.isObject(context.m, value)) {
                throw new StoreException(
                        ErrorCode.WRONG_KIND, "the root is " + Node.phrase(context.m, value) + ", which never dies");
            }
            Finalizers.put(context, target.slot());
        } else if (Node.is(context.m, value, Kind.UNDEFINED) && op.target() instanceof Target.Id(String label)) {
            throw new StoreException(
                    ErrorCode.UNKNOWN_REFERENCE, Quote.of(label) + " is no id, and no label of an earlier operation");
        } else if (patch != null) {
            patch.run(context, target);
        } else {
            target.read(context, body.format(), op.valueId());
        }
    }

    private static void inOp(int index, Runnable action) {
        try {
            action.run();
        } catch (StoreException e) {
            throw new StoreException(e.code(), "op " + index + ": " + e.getMessage(), e).atOp(index);
        }
    }

    private static StoreException notABatch(GraphSource in) {
        return in.error(ErrorCode.BAD_BATCH, "a batch must be an object whose one field is the array ops");
    }
}
