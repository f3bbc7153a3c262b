package dev.rootset.store.state;

import java.security.SecureRandom;
import java.util.Arrays;

/**
 * Which random epoch issued which serials, and so how an id is spelled: {@code o_}, the epoch and the serial, in base
 * 36. Immutable.
 */
public final class Epochs {
    public static final Epochs NONE = new Epochs(new long[0], new long[0]);
    public static final String ID_PREFIX = "o_";

    private static final int RADIX = 36;
    private static final int EPOCH_CHARS = 9;
    private static final int MAX_SERIAL_CHARS = 10;

    // Every number in this range has nine digits.
    private static final long LEAST_EPOCH = Long.parseLong("100000000", RADIX);
    private static final long EPOCH_BOUND = LEAST_EPOCH * RADIX;

    private final long[] firstSerials;
    private final long[] epochs;
    private final String[] prefixes;

    private Epochs(long[] firstSerials, long[] epochs) {
        this.firstSerials = firstSerials;
        this.epochs = epochs;
        this.prefixes = new String[epochs.length];
    }

    public static long random() {
        return new SecureRandom().nextLong(LEAST_EPOCH, EPOCH_BOUND);
    }

    /** These epochs and one more, from {@code firstSerial} on. An epoch that issued nothing is forgotten. */
    public Epochs begin(long epoch, long firstSerial) {
        int kept = count() > 0 && firstSerials[count() - 1] == firstSerial ? count() - 1 : count();
        if (epoch < LEAST_EPOCH || epoch >= EPOCH_BOUND || firstSerial < (kept == 0 ? 1 : firstSerials[kept - 1])) {
            throw new IllegalArgumentException("epoch " + epoch + " cannot begin at serial " + firstSerial);
        }
        Epochs next = new Epochs(Arrays.copyOf(firstSerials, kept + 1), Arrays.copyOf(epochs, kept + 1));
        next.firstSerials[kept] = firstSerial;
        next.epochs[kept] = epoch;
        return next;
    }

    public int count() {
        return epochs.length;
    }

    public long epoch(int index) {
        return epochs[index];
    }

    public long firstSerial(int index) {
        return firstSerials[index];
    }

    /** The id of a serial that was issued. */
    public String id(long serial) {
        int found = Arrays.binarySearch(firstSerials, serial);
        int index = found >= 0 ? found : ~found - 1;
        String prefix = prefixes[index];
        if (prefix == null) {
            // A race only spells the same immutable string twice.
            prefix = ID_PREFIX + Long.toString(epochs[index], RADIX);
            prefixes[index] = prefix;
        }
        return prefix + Long.toString(serial, RADIX);
    }

    /** The serial of an id that was issued here below {@code nextSerial}, or 0. */
    public long serial(String id, long nextSerial) {
        int start = ID_PREFIX.length() + EPOCH_CHARS;
        if (id.length() <= start || id.length() > start + MAX_SERIAL_CHARS || count() == 0) {
            return 0;
        }
        try {
            long serial = Long.parseLong(id, start, id.length(), RADIX);
            return serial >= firstSerials[0]
                            && serial < nextSerial
                            && id(serial).equals(id)
                    ? serial
                    : 0;
        } catch (NumberFormatException e) {
            return 0;
        }
    }
}
