package dev.rootset.gc.moving;

/** Marks, in their headers, the objects on pages whose stamps lie below a limit. For one thread. */
public final class Marker {
    private final MovingSpace space;
    private final long stampLimit;
    private final GreyStack grey;

    /** Makes a marker that shows {@code pointers} what each marked object holds. That must shade it in turn. */
    public Marker(MovingSpace space, long stampLimit, SlotVisitor pointers) {
        this.space = space;
        this.stampLimit = stampLimit;
        grey = new GreyStack(space, (object, from, to) -> space.scan(object, from, to, pointers));
    }

    /** Whether a word points at an object that this cycle judges, and that is neither marked nor copied. */
    public boolean isWhite(long word) {
        long stamp = space.stampOf(word);
        return stamp != 0 && stamp < stampLimit && !space.isMarked(word) && !space.hasMoved(word);
    }

    /** Makes a white object grey, and returns whether it was white. */
    public boolean shade(long word) {
        if (!isWhite(word)) {
            return false;
        }
        MovingSpace.mark(word);
        grey.push(word);
        return true;
    }

    public GreyStack grey() {
        return grey;
    }
}
