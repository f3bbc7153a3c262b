package dev.rootset.store.write;

import dev.rootset.store.Lease;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.WriteResult;
import dev.rootset.store.read.Etags;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.state.Leases;
import dev.rootset.store.txn.Placeholders;
import dev.rootset.store.txn.Transaction;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The answer to a write that is not ordered yet. It names objects by their {@link Node#identity}, and lacks what only the
 * order decides. In this form it goes into the record of a write that has an idempotency key; see {@link AnswerCodec}.
 */
final class PendingAnswer {
    /** About what a value takes on the Java heap, beside its digits. */
    private static final int VALUE_BYTES = 64;

    /** The top object, or 0. */
    long top;
    /** The lease of a root that the write leaves as it is. */
    @Nullable
    Lease lease;
    /** False for a batch, which has no one lease. */
    boolean namesLease = true;

    @Nullable
    Names labels;

    List<String> values = List.of();
    /** Their values have {@link Placeholders}, and their tags may be {@linkplain Etags#isUndated undated}. */
    List<Receipt.Result> results = List.of();

    Map<String, String> leases = Map.of();
    long deleted;
    List<StoredHeap.Finalized> events = List.of();

    /** Labels, each with the identity of its object. */
    @FunctionalInterface
    interface Names {
        void forEach(ObjLongConsumer<String> visitor);
    }

    void addValue(Transaction txn, String number) {
        txn.chargeAnswer(VALUE_BYTES + number.length());
        values = values.isEmpty() ? new ArrayList<>(1) : values;
        values.add(number);
    }

    /** Notes what lease a batch has left a root with. */
    void setLease(String root, long rootLease) {
        if (rootLease != Leases.NO_LEASE) {
            leases = leases.isEmpty() ? new LinkedHashMap<>() : leases;
            leases.put(root, Leases.id(rootLease));
        } else if (!leases.isEmpty()) {
            leases.remove(root);
        }
    }

    boolean hasDetails() {
        return !values.isEmpty() || !results.isEmpty() || !leases.isEmpty() || deleted > 0 || !events.isEmpty();
    }

    /**
     * The answer of the ordered write. It uses this up.
     *
     * @param lastLease the one that the write last put something under, granted or renewed
     */
    Receipt resolve(
            long revision, boolean created, @Nullable Lease lastLease, LongFunction<String> idOf, boolean replayed) {
        Names names = labels;
        WriteResult result = new WriteResult(
                top == 0 ? null : idOf.apply(top),
                revision,
                created,
                names == null
                        ? WriteContext.NO_LABELS
                        : visitor -> names.forEach((label, identity) -> visitor.accept(label, idOf.apply(identity))),
                !namesLease ? null : lastLease != null ? lastLease : lease);
        if (!hasDetails()) {
            return new Receipt(result, Receipt.Details.NONE, replayed);
        }
        List<Receipt.Result> resolved = new ArrayList<>(results.size());
        for (Receipt.Result each : results) {
            resolved.add(
                    each instanceof Receipt.Found(byte[] json, String etag)
                            ? new Receipt.Found(Placeholders.resolve(json, idOf), Etags.dated(etag, revision))
                            : each);
        }
        return new Receipt(result, new Receipt.Details(values, resolved, leases, deleted, events), replayed);
    }
}
