package dev.rootset.store.write;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.json.Notes;

/** Puts and deletes finalizers. A note is kept as JSON text: it has no objects, and refers to none. */
final class Finalizers {
    private Finalizers() {}

    /** Gives the object in a slot of the stack the note at the input. A safepoint. */
    static void put(WriteContext context, int slot) {
        long note = Notes.read(context.txn, context.decoding().in());
        context.txn.roots().putFinalizer(context.stack.get(slot), note);
    }

    static void delete(WriteContext context, String id) {
        context.setResult(context.txn.require(id));
        if (!context.txn.roots().deleteFinalizer(context.result())) {
            throw new StoreException(ErrorCode.NO_SUCH_FINALIZER, id + " has no finalizer");
        }
    }
}
