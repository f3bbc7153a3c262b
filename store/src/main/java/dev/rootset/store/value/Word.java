package dev.rootset.store.value;

/**
 * The tagged word. By its top bits it is:
 *
 * <pre>
 * 00000000  an address, or NONE
 * 01        an integer of 62 bits, biased so that words sort as their numbers do
 * 10000nnn  a string of n bytes
 * 10001000  a constant
 * 10010000  a cell's header
 * 1010      a string of eight to ten letters, digits and hyphens
 * 11        a decimal: sign, 4 bits of scale, 57 bits of digits
 * </pre>
 *
 * Only addresses have a zero top byte, so nothing that a client sends can look like one.
 */
public final class Word {
    /** No value at all. */
    public static final long NONE = 0;

    public static final long NULL = 0x88L << 56;
    public static final long FALSE = NULL + 1;
    public static final long TRUE = NULL + 2;

    /** The body of an empty map, array or blob, and any empty tree. */
    public static final long EMPTY = NULL + 3;

    private static final long INTEGER_BIAS = 3L << 61;

    private Word() {}

    /** Whether a word other than {@link #NONE} is an address. */
    public static boolean isAddress(long word) {
        return word >>> 56 == 0;
    }

    public static boolean isInteger(long word) {
        return word >>> 62 == 1;
    }

    public static boolean fitsInteger(long number) {
        return number << 2 >> 2 == number;
    }

    public static long ofInteger(long number) {
        return number + INTEGER_BIAS;
    }

    public static long integer(long word) {
        return word - INTEGER_BIAS;
    }
}
