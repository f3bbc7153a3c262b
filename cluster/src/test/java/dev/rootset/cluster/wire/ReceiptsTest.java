package dev.rootset.cluster.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.rootset.cluster.wire.proto.HeapReply;
import dev.rootset.cluster.wire.proto.ReceiptProto;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Lease;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.request.Receipt;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ReceiptsTest {
    private static final String TEXT = "\ud800\0é😀";
    private static final WriteResult RESULT = new WriteResult(
            "id", 7, true, action -> action.accept(TEXT, "other"), new Lease("l", 5, Instant.ofEpochMilli(9)));

    private static final Receipt LONG = new Receipt(
            RESULT,
            new Receipt.Details(
                    List.of(), List.of(new Receipt.Found(new byte[1 << 20], "\"e\"")), Map.of(), 0, List.of()),
            false);

    static List<Receipt> shortReceipts() {
        Receipt.Details all = new Receipt.Details(
                List.of("1", "-2.5e400"),
                List.of(
                        new Receipt.Found("[1]".getBytes(UTF_8), "\"a\""),
                        new Receipt.Missing(ErrorCode.COLLECTED),
                        new Receipt.Found("null".getBytes(UTF_8), "\"b\"")),
                Map.of(TEXT, "l"),
                3,
                List.of(new StoredHeap.Finalized("1", "id", TEXT)));
        return List.of(
                new Receipt(RESULT, Receipt.Details.NONE, false),
                new Receipt(RESULT, Receipt.Details.NONE, true),
                new Receipt(RESULT, new Receipt.Details(List.of(), List.of(), Map.of(), 3, List.of()), false),
                new Receipt(RESULT, all, true));
    }

    @ParameterizedTest
    @MethodSource("shortReceipts")
    void aShortReceiptCrossesWholeEitherWay(Receipt receipt) throws IOException {
        assertThat(Receipts.isShort(receipt)).isTrue();
        assertSame(
                Receipts.toReceipt(
                        ReceiptProto.parseFrom(Receipts.toProto(receipt).toByteArray())),
                receipt);
        assertSame(read(written(receipt)), receipt);
    }

    @Test
    void aLongReceiptIsChargedUntilTheBudgetIsClosed() throws IOException {
        assertThat(Receipts.isShort(LONG)).isFalse();
        MemoryBudget memory = MemoryBudget.forJavaHeap(128 << 20);
        try (RequestBudget budget = memory.open(() -> false)) {
            assertSame(budget.bind(() -> read(written(LONG))), LONG);
            assertThat(memory.heapBytes()).isGreaterThanOrEqualTo(1 << 20);
        }
        assertThat(memory.heapBytes()).isZero();
    }

    @Test
    void aLongReceiptIsRefusedWhereItHasNoRoom() {
        try (RequestBudget budget = MemoryBudget.forJavaHeap(1 << 20).open(() -> false)) {
            assertThatExceptionOfType(StoreException.class).isThrownBy(() -> budget.bind(() -> read(written(LONG))));
        }
    }

    @Test
    void aReceiptThatBreaksOffIsNoReceiptAndIsNotCharged() throws IOException {
        byte[] whole = written(LONG);
        MemoryBudget memory = MemoryBudget.forJavaHeap(128 << 20);
        try (RequestBudget budget = memory.open(() -> false)) {
            assertThatIOException().isThrownBy(() -> budget.bind(() -> read(Arrays.copyOf(whole, whole.length - 1))));
            assertThat(memory.heapBytes()).isZero();
        }
    }

    private static byte[] written(Receipt receipt) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Receipts.write(receipt, out);
        return out.toByteArray();
    }

    private static Receipt read(byte[] bytes) throws IOException {
        InputStream in = new ByteArrayInputStream(bytes);
        Receipt receipt = Receipts.read(HeapReply.parseDelimitedFrom(in).getReceipt(), in);
        assertThat(in.available()).isZero();
        return receipt;
    }

    private static void assertSame(Receipt crossed, Receipt sent) {
        assertThat(crossed)
                .usingRecursiveComparison()
                .ignoringFields("result.labels")
                .withEqualsForType(Arrays::equals, byte[].class)
                .isEqualTo(sent);
        Map<String, String> labels = new HashMap<>();
        crossed.result().labels().forEach(labels::put);
        assertThat(labels).isEqualTo(Map.of(TEXT, "other"));
    }
}
