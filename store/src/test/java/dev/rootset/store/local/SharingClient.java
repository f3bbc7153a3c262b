package dev.rootset.store.local;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import java.util.Random;
import java.util.function.LongConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A client that reads and writes the same few roots as all the others, and notes what it is told. */
final class SharingClient {
    private static final int ROOTS = 3;
    private static final Pattern NUMBER = Pattern.compile("\"n\":(\\d+)");

    private final StoredHeap heap;
    private final History history;
    private final Random random;
    private final LongConsumer answered;

    /** {@code answered} hears the revision of each commit as soon as the client does. */
    SharingClient(StoredHeap heap, History history, long seed, LongConsumer answered) {
        this.heap = heap;
        this.history = history;
        this.random = new Random(seed);
        this.answered = answered;
    }

    void step() {
        String root = root();
        int choice = random.nextInt(100);
        if (choice < 12) {
            read(choice < 9 ? root : choice < 11 ? flockRoot() : "wide");
        } else {
            write(choice < 88 ? smallWrite(root) : largeWrite(root));
        }
    }

    void write(ModelWrite write) {
        long before = revision();
        try {
            long revision = heap.write(write.write()).revision();
            assertThat(revision())
                    .as("the visible revision once %s is answered", write)
                    .isGreaterThanOrEqualTo(revision);
            answered.accept(revision);
            history.committed(write, revision);
        } catch (StoreException refusal) {
            if (refusal.code() != ErrorCode.HEAP_FULL) {
                history.refused(write, refusal.code(), before, revision());
            }
        }
    }

    void read(String root) {
        long before = revision();
        try {
            Reading reading = heap.read(Read.of(new Target.Root(root), Format.TABLE));
            history.read(root, reading.head(), Requests.text(reading));
        } catch (StoreException refusal) {
            assertThat(refusal.code()).as(refusal.getMessage()).isIn(ErrorCode.NO_SUCH_ROOT, ErrorCode.UNAVAILABLE);
            if (refusal.code() == ErrorCode.NO_SUCH_ROOT) {
                history.missed(root, before, revision());
            } else {
                assertThat(refusal).hasMessageContaining("broken off");
            }
        }
    }

    private ModelWrite smallWrite(String root) {
        String path = path();
        return switch (random.nextInt(13)) {
            case 0, 1 -> new ModelWrite.Put(root, number(), 20, 0, random.nextBoolean() ? root() : null, null);
            case 2, 3 -> new ModelWrite.Put(root, number(), 20, 0, null, seen(root, random.nextBoolean()));
            case 4 -> new ModelWrite.Delete(random.nextBoolean() ? root : flockRoot());
            case 5, 6 -> new ModelWrite.Append(root, path, number());
            case 7 -> new ModelWrite.Carry(root, path, numberAt(root, path), root, path);
            case 8 -> new ModelWrite.Carry(root, path, numberAt(root, path), root(), path());
            case 9 -> new ModelWrite.Link(root, root(), path);
            case 10 -> new ModelWrite.Copy(root);
            case 11 -> {
                String node = "/" + random.nextInt(ModelWrite.WIDE);
                yield new ModelWrite.Carry(
                        "wide",
                        node,
                        numberAt("wide", node),
                        random.nextBoolean() ? "wide" : flockRoot(),
                        random.nextBoolean() ? node : "");
            }
            default -> {
                int first = random.nextInt(4);
                yield new ModelWrite.PutFlock(first, first + 1, number());
            }
        };
    }

    private ModelWrite largeWrite(String root) {
        return switch (random.nextInt(6)) {
            case 0 -> new ModelWrite.ShiftWide(number());
            case 1 -> new ModelWrite.PutFlock(0, ModelWrite.FLOCK, number());
            case 2 -> new ModelWrite.Put(root, number(), 20, 2_500, root(), null);
            case 3 -> new ModelWrite.Put(root, number(), 140_000, 0, null, seen(root, false));
            default -> new ModelWrite.Put(root, number(), 400_000, 0, random.nextBoolean() ? root() : null, null);
        };
    }

    private ModelWrite.Seen seen(String root, boolean whole) {
        try (Reading reading =
                heap.read(new Read(new Target.Root(root), Format.TABLE, "", whole ? null : 0, null, null))) {
            history.tagged(root, reading.head(), whole);
            return new ModelWrite.Seen(reading.head().etag(), reading.head().revision(), whole);
        } catch (StoreException absent) {
            return null;
        }
    }

    private int numberAt(String root, String path) {
        try {
            Matcher number = NUMBER.matcher(
                    Requests.text(heap.read(new Read(new Target.Root(root), Format.GRAPH, path, 0, 0L, 1L))));
            return number.find() ? Integer.parseInt(number.group(1)) : 0;
        } catch (StoreException absent) {
            return 0;
        }
    }

    private long revision() {
        return heap.stats().revision();
    }

    private String root() {
        return "r" + random.nextInt(ROOTS);
    }

    private String flockRoot() {
        return "f" + random.nextInt(4);
    }

    private String path() {
        return "/next".repeat(random.nextInt(3));
    }

    private int number() {
        return random.nextInt(1_000_000);
    }
}
