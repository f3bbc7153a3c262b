package dev.rootset.store.settings;

import dev.rootset.gc.Heap;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What every store demands of a heap's name and settings. Each check throws {@link StoreException}. */
public final class HeapRules {
    public static final long MIN_MAX_BYTES = 1L << 20;

    /** A heap reserves several times its limit in addresses, and a process has 128 TiB of them. */
    public static final long MAX_MAX_BYTES = 512L << 30;

    /** An open heap keeps about 70 KiB of the Java heap, so all of them together keep under a seventh of it. */
    private static final long JAVA_HEAP_BYTES_PER_HEAP = 512 << 10;

    private static final Pattern NAME = Pattern.compile("[a-z0-9][a-z0-9-]{0,62}");
    private static final int QUOTED_CHARS = 80;

    private HeapRules() {}

    /** Whether this is a heap's name, and so is safe as a file name and a metric's label. */
    public static boolean isName(String name) {
        return NAME.matcher(name).matches();
    }

    public static void checkName(String name) {
        if (!isName(name)) {
            throw new StoreException(
                    ErrorCode.BAD_NAME,
                    quote(name) + " is no heap name: use 1 to 63 of a-z, 0-9 and '-', not starting with '-'");
        }
    }

    /** Checks a request's settings, where null means that none was given. */
    public static void check(String name, @Nullable String collector, @Nullable Long maxBytes) {
        checkName(name);
        if (collector != null && !Heap.collectors().contains(collector)) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER,
                    quote(collector) + " is no collector: use one of " + String.join(", ", Heap.collectors()));
        }
        if (maxBytes != null && (maxBytes < MIN_MAX_BYTES || maxBytes > MAX_MAX_BYTES)) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER,
                    "maxBytes is %d, but must be from %d (1MB) to %d (512GB)"
                            .formatted(maxBytes, MIN_MAX_BYTES, MAX_MAX_BYTES));
        }
    }

    /** Checks that the Java heap has room for one more heap beside this many. */
    public static void checkRoomForAnother(int heaps) {
        if (heaps >= Runtime.getRuntime().maxMemory() / JAVA_HEAP_BYTES_PER_HEAP) {
            throw new StoreException(
                    ErrorCode.HEAP_FULL,
                    "this node has " + heaps
                            + " heaps, and its Java heap has room for no more; drop one, or raise -Xmx");
        }
    }

    /** Checks that a request for an existing heap names its collector, or none. */
    public static void checkSameCollector(HeapSettings heap, @Nullable String collector) {
        if (collector != null && !collector.equals(heap.collector())) {
            throw new StoreException(
                    ErrorCode.OTHER_COLLECTOR,
                    "heap '%s' has the collector %s; to use %s, restore a backup of it as a new heap"
                            .formatted(heap.name(), heap.collector(), collector));
        }
    }

    public static void checkDroppable(String name) {
        checkName(name);
        if (name.equals(Store.DEFAULT_HEAP)) {
            throw new StoreException(ErrorCode.DEFAULT_HEAP, "the default heap cannot be dropped");
        }
    }

    /**
     * Checks that a heap's limit fits beside the others'.
     *
     * @param budgetBytes what they may add up to, or 0 for no bound
     */
    public static void checkBudget(HeapSettings heap, long othersBytes, long budgetBytes) {
        if (budgetBytes > 0 && heap.maxBytes() > budgetBytes - othersBytes) {
            throw new StoreException(
                    ErrorCode.HEAP_FULL,
                    ("heap '%s' cannot have a limit of %d bytes: this node has memory for %d bytes of heaps, and the"
                                    + " limits of the others add up to %d")
                            .formatted(heap.name(), heap.maxBytes(), budgetBytes, othersBytes));
        }
    }

    public static StoreException noSuchHeap(String name) {
        return new StoreException(ErrorCode.NO_SUCH_HEAP, "there is no heap '" + name + "'");
    }

    public static StoreException heapExists(String name) {
        return new StoreException(
                ErrorCode.HEAP_EXISTS, "heap '" + name + "' exists; a backup is restored as a new heap");
    }

    private static String quote(String text) {
        return "'" + (text.length() > QUOTED_CHARS ? text.substring(0, QUOTED_CHARS) + "…" : text) + "'";
    }
}
