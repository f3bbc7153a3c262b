package dev.rootset.store.state;

import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;

/**
 * Which random epoch issued which serials and revisions. A restored backup, or a heap that lost its last writes, issues
 * the same numbers again in another epoch, so an id or an ETag that includes the epoch never has two meanings.
 *
 * <p>An id is {@code o_}, the epoch and the serial, in base 36. Immutable.
 */
public final class Epochs {
    public static final Epochs NONE = new Epochs(new Epoch[0]);
    public static final String ID_PREFIX = "o_";

    private static final int RADIX = 36;
    private static final int EPOCH_CHARS = 9;
    private static final int MAX_SERIAL_CHARS = 10;
    // Every number in this range has nine digits.
    private static final long LEAST_EPOCH = Long.parseLong("100000000", RADIX);
    private static final long EPOCH_BOUND = LEAST_EPOCH * RADIX;

    private final Epoch[] epochs;
    private final String[] prefixes;

    /** An epoch issues the serials and the revisions from these on, up to the first of the next epoch's. */
    public record Epoch(long number, long firstSerial, long firstRevision) {}

    private Epochs(Epoch[] epochs) {
        this.epochs = epochs;
        this.prefixes = new String[epochs.length];
    }

    public static long random() {
        return new SecureRandom().nextLong(LEAST_EPOCH, EPOCH_BOUND);
    }

    /**
     * Makes the epochs from a list. Throws {@link IllegalArgumentException} unless they are well formed and in order.
     */
    public static Epochs of(List<Epoch> inOrder) {
        Epoch before = new Epoch(0, 1, 0);
        for (Epoch epoch : inOrder) {
            if (epoch.number() < LEAST_EPOCH
                    || epoch.number() >= EPOCH_BOUND
                    || epoch.firstSerial() < before.firstSerial()
                    || epoch.firstRevision() < before.firstRevision()) {
                throw new IllegalArgumentException(epoch + " cannot follow " + before);
            }
            before = epoch;
        }
        return new Epochs(inOrder.toArray(Epoch[]::new));
    }

    /** These epochs and one more. An epoch that issued nothing is forgotten. */
    public Epochs begin(Epoch next) {
        List<Epoch> kept = new ArrayList<>(list());
        if (!kept.isEmpty()
                && kept.getLast().firstSerial() == next.firstSerial()
                && kept.getLast().firstRevision() == next.firstRevision()) {
            kept.removeLast();
        }
        kept.add(next);
        return of(kept);
    }

    /** These epochs as format 1 knows them: without their revisions, and so without those that issued only those. */
    public Epochs undated() {
        List<Epoch> kept = new ArrayList<>();
        for (Epoch epoch : epochs) {
            if (!kept.isEmpty() && kept.getLast().firstSerial() == epoch.firstSerial()) {
                kept.removeLast();
            }
            kept.add(new Epoch(epoch.number(), epoch.firstSerial(), 0));
        }
        return of(kept);
    }

    public List<Epoch> list() {
        return List.of(epochs);
    }

    public boolean isEmpty() {
        return epochs.length == 0;
    }

    /** The number of the epoch that issued a revision, or 0 for the empty heap's. */
    public long ofRevision(long revision) {
        int index = revision == 0 ? -1 : lastUpTo(revision, Epoch::firstRevision);
        return index < 0 ? 0 : epochs[index].number();
    }

    /** The id of a serial that was issued. */
    public String id(long serial) {
        int index = lastUpTo(serial, Epoch::firstSerial);
        String prefix = prefixes[index];
        if (prefix == null) {
            // A race only makes the same immutable string twice.
            prefix = ID_PREFIX + Long.toString(epochs[index].number(), RADIX);
            prefixes[index] = prefix;
        }
        return prefix + Long.toString(serial, RADIX);
    }

    /** The serial of an id that was issued here below {@code nextSerial}, or 0. */
    public long serial(String id, long nextSerial) {
        int start = ID_PREFIX.length() + EPOCH_CHARS;
        if (id.length() <= start || id.length() > start + MAX_SERIAL_CHARS || isEmpty()) {
            return 0;
        }
        try {
            long serial = Long.parseLong(id, start, id.length(), RADIX);
            return serial >= epochs[0].firstSerial()
                            && serial < nextSerial
                            && id(serial).equals(id)
                    ? serial
                    : 0;
        } catch (NumberFormatException e) {
            return 0;
        }
    }

    /** The index of the last epoch that starts at or below a number, or -1. */
    private int lastUpTo(long number, ToLongFunction<Epoch> start) {
        int low = 0;
        int high = epochs.length;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (start.applyAsLong(epochs[middle]) <= number) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low - 1;
    }
}
