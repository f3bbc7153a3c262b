package dev.rootset.store.heap;

import dev.rootset.gc.Handle;
import dev.rootset.gc.HeapFullException;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Room;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Text;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.IntPredicate;

/** Reads a blob into the heap as it arrives. Nothing but its own pieces is held, however long the client takes. */
final class BlobUpload {

    private BlobUpload() {}

    /**
     * Returns a handle on the blob's body, which the caller closes.
     *
     * @param makeRoom takes how often it has been asked for the same piece, and says whether another try may find room
     * @throws HeapFullException if it does not fit
     */
    static Handle receive(ObjectSpace space, InputStream bytes, IntPredicate makeRoom) {
        try (HeapAccess access = new HeapAccess(space.heap(), space.shapes(), RequestBudget.current(), true)) {
            Mutator m = access.mutator();
            Blobs.Builder blob =
                    new Blobs.Builder(access, m.frame(), space.limits().blobBytes());
            byte[] piece = new byte[Text.PIECE_BYTES];
            m.room(Room.REFUSE);
            for (int count = piece.length; count == piece.length; ) {
                count = read(access, bytes, piece);
                try {
                    blob.write(piece, 0, count);
                } catch (HeapFullException e) {
                    // The piece is in, and only the safepoint after it has refused.
                    awaitRoom(access, makeRoom, e);
                }
            }
            long body = blob.finish();
            Handle handle = space.heap().newHandle();
            handle.set(m, body);
            return handle;
        }
    }

    static StoreException cutOff(IOException cause) {
        return new StoreException(ErrorCode.BAD_PARAMETER, "the upload was cut off: " + cause.getMessage(), cause);
    }

    private static int read(HeapAccess access, InputStream bytes, byte[] piece) {
        access.park();
        try {
            return bytes.readNBytes(piece, 0, piece.length);
        } catch (IOException e) {
            throw cutOff(e);
        } finally {
            access.unpark();
        }
    }

    private static void awaitRoom(HeapAccess access, IntPredicate makeRoom, HeapFullException refusal) {
        for (int tries = 0; ; tries++) {
            access.park();
            if (!makeRoom.test(tries)) {
                throw refusal;
            }
            access.unpark();
            try {
                access.reserve(0);
                return;
            } catch (HeapFullException again) {
                refusal.addSuppressed(again);
            }
        }
    }
}
