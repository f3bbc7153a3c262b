package dev.rootset.service.grpc;

import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Serialized;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.v1.GetResponse;
import java.io.OutputStream;
import java.util.Arrays;

/** Takes the serialized field {@code nodes} of a table, and cuts it between nodes into the messages of a stream. */
final class NodeDownload extends OutputStream {
    private final Call<?, GetResponse> call;
    private byte[] pending = {};
    private int size;

    // The node that is arriving: how many bytes its tag and length have taken, and that length as far as it is read.
    private int headerBytes;
    private int nodeBytes;

    /** How many bytes of that node have yet to come, once its length is known. */
    private int missingBytes;

    NodeDownload(Call<?, GetResponse> call) {
        this.call = call;
    }

    @Override
    public void write(int value) {
        write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        for (int at = offset, end = offset + length; at < end; ) {
            if (missingBytes == 0) {
                header(bytes[at++]);
                continue;
            }
            int count = Math.min(missingBytes, end - at);
            System.arraycopy(bytes, at, pending, size, count);
            size += count;
            at += count;
            missingBytes -= count;
            if (missingBytes == 0 && size >= Call.CHUNK_BYTES) {
                finish();
            }
        }
    }

    /** Refuses a message of nodes that is too long. Nodes are cut so that only a key can make one so. */
    static void checkFits(long sizeBytes) {
        if (sizeBytes > Call.MESSAGE_BYTES) {
            throw new StoreException(
                    ErrorCode.TOO_LARGE, "a key is longer than 1 MiB, which a table cannot stream; read it as JSON");
        }
    }

    /** Sends what is left. */
    void finish() {
        if (size > 0) {
            call.send(new Serialized(size, out -> out.write(pending, 0, size)));
            size = 0;
        }
    }

    /** Takes the one byte of a node's tag, or a byte of the varint that follows it. */
    private void header(byte unit) {
        makeRoom(1);
        pending[size++] = unit;
        if (headerBytes++ == 0) {
            return;
        }
        nodeBytes |= (unit & 0x7F) << (7 * (headerBytes - 2));
        if (unit >= 0) {
            checkFits((long) size + nodeBytes);
            makeRoom(nodeBytes);
            missingBytes = nodeBytes;
            headerBytes = 0;
            nodeBytes = 0;
        }
    }

    private void makeRoom(int bytes) {
        if (pending.length - size < bytes) {
            int length = size + bytes + Math.min(size + bytes, Call.CHUNK_BYTES / 4);
            call.budget().chargeHeap(length - pending.length);
            pending = Arrays.copyOf(pending, length);
        }
    }
}
