package dev.rootset.cluster.wire;

import dev.rootset.cluster.wire.proto.DetailProto;
import dev.rootset.cluster.wire.proto.HeapReply;
import dev.rootset.cluster.wire.proto.ReceiptProto;
import dev.rootset.cluster.wire.proto.WriteResultProto;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.request.Receipt;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;

/**
 * Converts a {@link Receipt} to its message and back. A short one is all in its message. On a stream of its own, the
 * labels follow the message and the details follow those, one at a time, so that neither end makes a second copy.
 */
public final class Receipts {
    /** Details of up to this size may cross on the shared stream, and are not charged, like a short body. */
    private static final int SHORT_DETAILS_BYTES = 16 << 10;

    /** About what the objects of one detail take, beside its text. */
    private static final int DETAIL_BYTES = 128;

    private Receipts() {}

    /** Whether the receipt of a short write fits in one message. Its labels do, since the body names each. */
    public static boolean isShort(Receipt receipt) {
        return heapBytes(receipt.details()) <= SHORT_DETAILS_BYTES;
    }

    /** The message for a {@linkplain #isShort short} receipt. */
    public static ReceiptProto toProto(Receipt receipt) {
        ReceiptProto.Builder to = withoutDetails(receipt, WriteResults.toProto(receipt.result()));
        Receipt.Details details = receipt.details();
        if (count(details) > 0) {
            details.results().forEach(result -> to.addDetails(toProto(result, true)));
            otherThanResults(details).forEach(to::addDetails);
        }
        return to.build();
    }

    /** The {@linkplain #isShort short} receipt in a message. */
    public static Receipt toReceipt(ReceiptProto from) {
        WriteResult result = WriteResults.toResult(from.getResult());
        if (from.getDetailsCount() == 0 && from.getDeleted() == 0) {
            return new Receipt(result, Receipt.Details.NONE, from.getReplayed());
        }
        Gathered details = new Gathered();
        from.getDetailsList()
                .forEach(detail ->
                        details.add(detail, detail.getFound().getInline().toByteArray()));
        return details.toReceipt(result, from);
    }

    /** Writes a {@link HeapReply} with a receipt of any length, and what follows it. */
    public static void write(Receipt receipt, OutputStream out) throws IOException {
        Receipt.Details details = receipt.details();
        WriteResultProto result = WriteResults.toProtoBeforeLabels(receipt.result());
        HeapReply.newBuilder()
                .setReceipt(withoutDetails(receipt, result)
                        .setFollowingDetails(count(details))
                        .setFollowingHeapBytes(heapBytes(details)))
                .build()
                .writeDelimitedTo(out);
        if (result.getFollowingBytes() > 0) {
            WriteResults.writeLabels(receipt.result().labels(), out);
        }
        for (Receipt.Result got : details.results()) {
            toProto(got, false).writeDelimitedTo(out);
            if (got instanceof Receipt.Found found) {
                out.write(found.json());
            }
        }
        for (Iterator<DetailProto> rest = otherThanResults(details).iterator(); rest.hasNext(); ) {
            rest.next().writeDelimitedTo(out);
        }
    }

    /**
     * Reads what {@link #write} wrote. It is charged to the current budget until that is closed.
     *
     * @throws StoreException if the budget has no room for the details
     */
    public static Receipt read(ReceiptProto from, InputStream following) throws IOException {
        RequestBudget budget = RequestBudget.current();
        long chargedBytes = from.getFollowingHeapBytes() > SHORT_DETAILS_BYTES ? from.getFollowingHeapBytes() : 0;
        if (chargedBytes > 0) {
            budget.chargeHeap(chargedBytes);
        }
        try {
            WriteResult result = WriteResults.read(from.getResult(), following);
            Gathered details = new Gathered();
            for (int i = 0; i < from.getFollowingDetails(); i++) {
                readDetail(following, details);
            }
            return details.toReceipt(result, from);
        } catch (IOException e) {
            budget.refundHeap(chargedBytes);
            throw e;
        }
    }

    private static void readDetail(InputStream in, Gathered details) throws IOException {
        DetailProto detail = DetailProto.parseDelimitedFrom(in);
        byte[] json = new byte[detail == null ? 0 : detail.getFound().getFollowingBytes()];
        if (detail == null || in.readNBytes(json, 0, json.length) < json.length) {
            throw new EOFException("the receipt ends early");
        }
        details.add(detail, json);
    }

    private static ReceiptProto.Builder withoutDetails(Receipt receipt, WriteResultProto result) {
        return ReceiptProto.newBuilder()
                .setResult(result)
                .setReplayed(receipt.replayed())
                .setDeleted(receipt.details().deleted());
    }

    private static int count(Receipt.Details details) {
        return details.values().size()
                + details.results().size()
                + details.leases().size()
                + details.events().size();
    }

    private static long heapBytes(Receipt.Details details) {
        long bytes = (long) DETAIL_BYTES * count(details);
        if (bytes == 0) {
            return 0;
        }
        for (String value : details.values()) {
            bytes += value.length();
        }
        for (Receipt.Result result : details.results()) {
            bytes += result instanceof Receipt.Found found ? found.json().length : 0;
        }
        for (String root : details.leases().keySet()) {
            bytes += (long) Character.BYTES * root.length();
        }
        for (StoredHeap.Finalized event : details.events()) {
            bytes += (long) Character.BYTES * event.note().length();
        }
        return bytes;
    }

    private static DetailProto toProto(Receipt.Result result, boolean inline) {
        DetailProto.Builder to = DetailProto.newBuilder();
        return switch (result) {
            case Receipt.Found(byte[] json, String etag) -> {
                DetailProto.Found.Builder found = DetailProto.Found.newBuilder().setEtag(etag);
                yield to.setFound(
                                inline
                                        ? found.setInline(ByteString.copyFrom(json))
                                        : found.setFollowingBytes(json.length))
                        .build();
            }
            case Receipt.Missing(ErrorCode code) -> to.setMissing(code.name()).build();
        };
    }

    private static Stream<DetailProto> otherThanResults(Receipt.Details details) {
        Stream<DetailProto.Builder> values =
                details.values().stream().map(value -> DetailProto.newBuilder().setValue(value));
        Stream<DetailProto.Builder> leases = details.leases().entrySet().stream()
                .map(held -> DetailProto.newBuilder()
                        .setLease(DetailProto.RootLease.newBuilder()
                                .setRoot(Values.toBytes(held.getKey()))
                                .setLease(held.getValue())));
        Stream<DetailProto.Builder> events =
                details.events().stream().map(event -> DetailProto.newBuilder().setEvent(Listings.toProto(event)));
        return Stream.concat(values, Stream.concat(leases, events)).map(DetailProto.Builder::build);
    }

    private static final class Gathered {
        private final List<String> values = new ArrayList<>();
        private final List<Receipt.Result> results = new ArrayList<>();
        private final Map<String, String> leases = new LinkedHashMap<>();
        private final List<StoredHeap.Finalized> events = new ArrayList<>();

        void add(DetailProto detail, byte[] json) {
            switch (detail.getKindCase()) {
                case VALUE -> values.add(detail.getValue());
                case FOUND ->
                    results.add(new Receipt.Found(json, detail.getFound().getEtag()));
                case MISSING -> results.add(new Receipt.Missing(Values.toCode(detail.getMissing())));
                case LEASE ->
                    leases.put(
                            Values.toText(detail.getLease().getRoot()),
                            detail.getLease().getLease());
                case EVENT -> events.add(Listings.toEvent(detail.getEvent()));
                // The write is committed, so a kind from a later version is left out instead of refused.
                case KIND_NOT_SET -> {}
            }
        }

        Receipt toReceipt(WriteResult result, ReceiptProto from) {
            return new Receipt(
                    result,
                    new Receipt.Details(values, results, leases, from.getDeleted(), events),
                    from.getReplayed());
        }
    }
}
