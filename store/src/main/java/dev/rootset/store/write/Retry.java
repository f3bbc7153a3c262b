package dev.rootset.store.write;

import com.dynatrace.hash4j.hashing.HashStream64;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.effect.Effect;
import dev.rootset.store.request.IdempotencyKey;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.Epochs;
import dev.rootset.store.state.IdempotencyKeys;
import dev.rootset.store.txn.Remembered;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Node;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * A write's idempotency key, with a hash of all else in its request, which tells a repeat from another use of the key.
 * The hash is stored, so what goes into it must not change.
 */
public record Retry(IdempotencyKey key, long fingerprint) {
    /** Hashes any request but the bytes of a blob, which the caller adds. */
    public static HashStream64 hash(Operation operation) {
        HashStream64 hash = Hashing.xxh3_64().hashStream();
        for (Object part : partsOf(operation)) {
            if (part instanceof Body body) {
                hash.putString(body.format() + " " + body.copyIds() + " " + body.charset());
                body.chunks().forEach(hash::putBytes);
            } else {
                hash.putBoolean(part == null).putString(String.valueOf(part));
            }
        }
        return hash;
    }

    public static Retry of(IdempotencyKey key, HashStream64 request) {
        return new Retry(key, request.getAsLong() | Long.MIN_VALUE);
    }

    /**
     * The answer to the earlier write with this key, or null if there is none. It stands only once what the transaction
     * sees is visible. A safepoint.
     */
    public @Nullable Receipt firstAnswer(Transaction txn, long nowMillis) {
        Scratch kept = Scratch.forAnswer(txn.budget());
        kept.keepUntilAnswered();
        Remembered earlier = Remembered.find(txn, key, nowMillis, kept);
        if (earlier == null) {
            return null;
        }
        if (AnswerCodec.fingerprint(earlier.answer()) != fingerprint) {
            throw new StoreException(
                    ErrorCode.IDEMPOTENCY_MISMATCH,
                    "this Idempotency-Key was used for another request; give each its own");
        }
        Epochs epochs = txn.state().epochs();
        IdempotencyKeys.Outcome outcome = earlier.outcome();
        LongFunction<String> idOf = identity -> {
            long index = Node.freshIndexOf(identity);
            int each = Effect.Stage.MAX_OBJECTS;
            return epochs.id(index < 0 ? identity : outcome.firstSerials().get((int) (index / each)) + index % each);
        };
        return AnswerCodec.decode(earlier.answer(), txn)
                .resolve(earlier.revision(), outcome.created(), outcome.lease(), idOf, true);
    }

    private static List<@Nullable Object> partsOf(Operation operation) {
        return switch (operation) {
            case Operation.Basic(Write write) -> partsOf(write);
            case Operation.PutEvictable(Write.PutRoot put) -> root("evictable", put);
            case Operation.RenewRoot(String name, Long ttlSeconds) -> parts("renew root", name, ttlSeconds);
            case Operation.DeleteRoots(String prefix) -> parts("delete roots", prefix);
            case Operation.ClaimEvents(String lease, int limit) -> parts("claim", lease, limit);
            case Operation.AcknowledgeEvent(String seq) -> parts("acknowledge one", seq);
        };
    }

    private static List<@Nullable Object> partsOf(Write write) {
        return switch (write) {
            case Write.PutRoot put -> root("root", put);
            case Write.DeleteRoot(String name, Condition given) ->
                parts("delete", name, given.ifMatch(), given.ifNoneMatch());
            case Write.CreateObject(Body body, String lease) -> parts("create", lease, body);
            case Write.PutObject(String id, Body body, Condition given) ->
                parts("put", id, given.ifMatch(), given.ifNoneMatch(), body);
            case Write.Patch(Target.Root(String name), Write.PatchKind kind, Body body, Condition given) ->
                parts("patch root", name, kind, given.ifMatch(), given.ifNoneMatch(), body);
            case Write.Patch(Target.Id(String id), Write.PatchKind kind, Body body, Condition given) ->
                parts("patch", id, kind, given.ifMatch(), given.ifNoneMatch(), body);
            case Write.CreateBlob(InputStream _, String lease) -> parts("blob", lease);
            case Write.Batch(Body body) -> parts("batch", body);
            case Write.GrantLease(long ttlSeconds) -> parts("grant", ttlSeconds);
            case Write.RenewLease(String lease) -> parts("renew", lease);
            case Write.RevokeLease(String lease) -> parts("revoke", lease);
            case Write.Hold(String lease, String id) -> parts("hold", lease, id);
            case Write.Release(String lease, String id) -> parts("release", lease, id);
            case Write.PutFinalizer(String id, Body note) -> parts("finalizer", id, note);
            case Write.DeleteFinalizer(String id) -> parts("delete finalizer", id);
            case Write.Acknowledge(String through) -> parts("acknowledge", through);
        };
    }

    private static List<@Nullable Object> root(String kind, Write.PutRoot put) {
        Condition given = put.condition();
        return parts(kind, put.name(), put.lease(), put.ttlSeconds(), given.ifMatch(), given.ifNoneMatch(), put.body());
    }

    private static List<@Nullable Object> parts(@Nullable Object... parts) {
        return Arrays.asList(parts);
    }
}
