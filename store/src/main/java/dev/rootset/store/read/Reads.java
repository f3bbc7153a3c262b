package dev.rootset.store.read;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.request.Answer;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import org.jspecify.annotations.Nullable;

/** Opens reads, each in a transaction of its own. */
public final class Reads {
    private Reads() {}

    /** See {@link ReadPlan#open}. */
    public static Answer open(ObjectSpace space, ReadPlan plan, @Nullable String ifNoneMatch) {
        Transaction txn = Transaction.read(space);
        Reading reading = null;
        try {
            Answer answer = plan.open(txn, ifNoneMatch);
            reading = answer.reading();
            return answer;
        } finally {
            closeUnlessTaken(txn, reading);
        }
    }

    public static Reading blob(ObjectSpace space, String id) {
        Transaction txn = Transaction.read(space);
        Reading reading = null;
        try {
            Mutator m = txn.mutator();
            long blob = txn.require(id);
            if (Node.kind(m, blob) != Kind.BLOB) {
                throw new StoreException(ErrorCode.WRONG_KIND, id + " is " + Node.phrase(m, blob) + ", not a blob");
            }
            long length = Blobs.length(m, txn.body(blob));
            Reading.Head head = new Reading.Head(txn.state().revision(), length, Etags.ofBlob(id), false, false, null);
            reading = new BlobReading(head, txn, blob).start();
            return reading;
        } finally {
            closeUnlessTaken(txn, reading);
        }
    }

    /** Closes a transaction, unless the reading that it made goes on with it. */
    public static void closeUnlessTaken(Transaction txn, @Nullable Reading reading) {
        if (!(reading instanceof OpenReading)) {
            txn.close();
        }
    }
}
