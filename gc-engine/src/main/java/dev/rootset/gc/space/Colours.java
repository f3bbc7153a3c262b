package dev.rootset.gc.space;

/**
 * What the bytes of the {@link ColourTable} mean in one cycle.
 *
 * <p>There are two young colours, which take turns from cycle to cycle, and two old ones, which take turns from one
 * full cycle to the next. So no mark is ever cleared: a full cycle calls the last old colour white. And an object
 * allocated after marking has ended has a colour that the sweep leaves alone. Each colour is one bit, so that a set of
 * them is a mask.
 *
 * @param young the colour of objects allocated until marking ends
 * @param black the colour that marking gives
 * @param white the colours that marking has not reached
 */
public record Colours(byte young, byte black, int white) {
    public static final byte FREE = 0;
    public static final byte UNCOLLECTABLE = 0b10000;

    static final Colours INITIAL = new Colours((byte) 0b0001, (byte) 0b0100, 0);

    private static final int YOUNG = 0b0011;
    private static final int OLD = 0b1100;

    /** The colours of objects whose pointers the marker has followed or is about to. */
    public int marked() {
        return black | UNCOLLECTABLE;
    }

    /** Whether only young objects are white, as in a minor cycle. */
    public boolean sparesOld() {
        return (white & OLD) == 0;
    }

    /** The mask in each byte of a word. */
    public static long inEveryByte(int mask) {
        return mask * 0x0101_0101_0101_0101L;
    }

    Colours forMarking(boolean full) {
        return full ? new Colours(young, (byte) (black ^ OLD), young | black) : new Colours(young, black, young);
    }

    Colours afterMarking() {
        return new Colours((byte) (young ^ YOUNG), black, white);
    }
}
