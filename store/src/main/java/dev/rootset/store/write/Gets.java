package dev.rootset.store.write;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.read.Etags;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.txn.Transaction;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/**
 * The {@code get} operations of one batch.
 *
 * <p>One that shows the batch's own changes gets an ETag of the batch's revision, which stands for the state at its end.
 * So if a later operation changes what it showed, its tag must fit nothing.
 */
final class Gets {
    private static final Set<ErrorCode> NOTHING_THERE =
            Set.of(ErrorCode.NO_SUCH_ROOT, ErrorCode.NO_SUCH_PATH, ErrorCode.NO_SUCH_OBJECT, ErrorCode.COLLECTED);

    /** About what a result takes on the Java heap, beside its value. */
    private static final int RESULT_BYTES = 128;

    private final WriteContext context;
    private final Transaction txn;
    private final List<Receipt.Result> results = new ArrayList<>();
    // The gets that showed own changes, and how many of those a write has followed.
    private final List<Undated> undated = new ArrayList<>();
    private int overtaken;
    private long bytes;

    private record Undated(int index, BatchOp op, Receipt.Found found) {}

    Gets(WriteContext context) {
        this.context = context;
        this.txn = context.txn;
    }

    /** Called for each operation in turn. It carries out a get, and notes any write that follows one. A safepoint. */
    void after(BatchOp op) {
        if (op.read() == null) {
            overtaken = op.verb().onlyReads() ? overtaken : undated.size();
            return;
        }
        txn.chargeAnswer(RESULT_BYTES);
        Receipt.Result result = get(op);
        if (result instanceof Receipt.Found found) {
            bytes += found.json().length;
            if (bytes > txn.limits().responseBytes()) {
                throw new StoreException(
                        ErrorCode.TOO_LARGE,
                        "the results would be longer than " + txn.limits().responseBytes() + " bytes");
            }
            if (Etags.isUndated(found.etag())) {
                undated.add(new Undated(results.size(), op, found));
            }
        }
        results.add(result);
    }

    /** A safepoint. */
    void finish() {
        for (Undated each : undated.subList(0, overtaken)) {
            if (!isStillTrue(each)) {
                results.set(each.index(), new Receipt.Found(each.found().json(), Etags.NEVER_CURRENT));
            }
        }
        context.answer.results = results;
    }

    private boolean isStillTrue(Undated earlier) {
        try {
            return get(earlier.op()) instanceof Receipt.Found now
                    && Arrays.equals(now.json(), earlier.found().json());
        } catch (StoreException noLongerReadable) {
            return false;
        }
    }

    private Receipt.Result get(BatchOp op) {
        txn.forgetNewestRead();
        try {
            long top = switch (op.target()) {
                case Target.Root(String name) -> txn.roots().require(name);
                case Target.Id(String name) ->
                    context.decoding()
                            .resolver()
                            .readable(name, context.decoding().in());
            };
            return Objects.requireNonNull(op.read()).embed(txn, top);
        } catch (StoreException refusal) {
            if (NOTHING_THERE.contains(refusal.code())) {
                return new Receipt.Missing(refusal.code());
            }
            throw refusal;
        }
    }
}
