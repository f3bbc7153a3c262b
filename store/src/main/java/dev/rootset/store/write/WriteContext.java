package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.WriteResult;
import dev.rootset.store.effect.Ordered;
import dev.rootset.store.graph.EncodedChunks;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.read.Etags;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.Leases;
import dev.rootset.store.txn.Placeholders;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Word;
import java.util.Objects;
import java.util.function.LongFunction;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** What a command works with in one transaction: a stack of operands, its body's decoder, and its result. */
public final class WriteContext implements AutoCloseable {
    /** The labels of every write that has none. */
    public static final WriteResult.Labels NO_LABELS = _ -> {};

    /** The slot of the stack that holds the write's top value. */
    private static final int RESULT = 0;

    final Transaction txn;
    final Mutator m;
    final Frame stack;

    final PendingAnswer answer = new PendingAnswer();
    /** Set by a command that has found nothing to do. */
    boolean logsNothing;

    private @Nullable Decoding decoding;

    /** The tools for a write that has a body. */
    record Decoding(
            Body body, GraphSource in, Resolver resolver, Definitions definitions, Decoder decoder, Copier copier) {}

    public WriteContext(Transaction txn) {
        this.txn = txn;
        this.m = txn.mutator();
        this.stack = m.frame();
        stack.push(Word.NULL);
    }

    /** The tokens of a body, at the first one. A safepoint. */
    static GraphSource source(Body body, HeapAccess access, Limits limits) {
        long size = Chunks.sizeOf(body.chunks());
        if (size > limits.bodyBytes()) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED, "the body has " + size + " bytes; the limit is " + limits.bodyBytes());
        }
        GraphEncoding encoding = body.chunks() instanceof EncodedChunks own ? own.encoding() : JsonEncoding.INSTANCE;
        return encoding.source(body, access, limits);
    }

    /** Whether the command has found nothing to do, so that {@link #unlogged} is its answer. */
    public boolean logsNothing() {
        return logsNothing;
    }

    /**
     * Checks the end of the body, and {@linkplain Transaction#seal seals} the transaction. A safepoint.
     *
     * @param retry has the answer become part of the write
     */
    public void seal(@Nullable Retry retry) {
        if (decoding != null) {
            Body body = decoding.body();
            decoding.in().finish();
            decoding.resolver().checkDefined(() -> reopen(body));
        }
        txn.seal(() -> {
            fixIdentities();
            if (retry != null) {
                try (Scratch scratch = txn.newScratch()) {
                    txn.remember(retry.key(), AnswerCodec.encode(answer, retry.fingerprint(), txn, scratch));
                }
            }
        });
    }

    /**
     * The answer, which outlasts this context.
     *
     * @param idOf gives the id of an object from the {@link Node#identity} that it had in the sealed transaction
     */
    public Receipt answer(Ordered ordered, LongFunction<String> idOf) {
        if (decoding != null) {
            decoding.resolver().keepLabels();
        }
        return answer.resolve(ordered.state().revision(), ordered.created(), ordered.lease(), idOf, false);
    }

    /** The answer of a command that has changed nothing. */
    public Receipt unlogged() {
        return answer.resolve(txn.state().revision(), false, null, txn::id, false);
    }

    /** Works whether the transaction is running or parked. */
    @Override
    public void close() {
        if (decoding != null) {
            decoding.in().close();
            decoding.resolver().close();
            decoding.definitions().close();
            decoding.decoder().close();
        }
        stack.close();
    }

    /** Opens the body for decoding. A safepoint. */
    Decoding open(Body body) {
        txn.decodes(Chunks.sizeOf(body.chunks()));
        GraphSource in = reopen(body);
        Resolver resolver = new Resolver(txn, body.copyIds());
        Copier copier = new Copier(txn, stack);
        Definitions definitions = new Definitions(txn, stack, resolver, copier, () -> reopen(body));
        decoding =
                new Decoding(body, in, resolver, definitions, new Decoder(txn, stack, resolver, definitions), copier);
        if (body.copyIds() && body.format() != Format.PLAIN) {
            try (GraphSource all = reopen(body)) {
                resolver.declareCopies(all);
            }
        }
        return decoding;
    }

    Decoding decoding() {
        return Objects.requireNonNull(decoding);
    }

    void setResult(long value) {
        stack.set(RESULT, value);
    }

    long result() {
        return stack.get(RESULT);
    }

    /** Names in the answer the lease that a root has, which the write leaves as it is. */
    void reportLeaseOf(String root) {
        long bound = txn.roots().leaseOf(root);
        answer.lease = bound == Leases.NO_LEASE ? null : txn.roots().describe(bound);
    }

    /** Judges a precondition on the value that {@code current} gives, if there is a precondition. A safepoint. */
    void check(Target target, Condition condition, LongSupplier current) {
        if (!condition.equals(Condition.NONE)) {
            Etags.check(txn, target, current.getAsLong(), condition);
        }
    }

    private void fixIdentities() {
        answer.top = Node.isObject(m, result()) ? Node.identity(m, result()) : 0;
        if (decoding != null) {
            decoding.resolver().fixLabels();
            answer.labels = decoding.resolver().labels();
        }
        for (Receipt.Result each : answer.results) {
            if (each instanceof Receipt.Found found) {
                Placeholders.renumber(found.json(), handle -> Node.identity(m, txn.object(handle)));
                txn.longSafepoint();
            }
        }
    }

    private GraphSource reopen(Body body) {
        return source(body, txn, txn.limits());
    }
}
