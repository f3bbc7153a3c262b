package dev.rootset.gc.moving;

/** Objects that wait to be scanned. A large one comes back in slices, so that no step is long. */
public final class GreyStack {
    private static final int SLICE_BYTES = 8 << 10;
    private static final long RESUMED = 1;

    /** Scans the part of an object that lies between two addresses. */
    @FunctionalInterface
    public interface Scanner {
        void scan(long object, long from, long to);
    }

    private final MovingSpace space;
    private final Scanner scanner;
    private final AddressStack stack;

    public GreyStack(MovingSpace space, Scanner scanner) {
        this.space = space;
        this.scanner = scanner;
        stack = new AddressStack(space.pages());
    }

    public boolean isEmpty() {
        return stack.isEmpty();
    }

    public void push(long object) {
        if (space.hasPointers(object)) {
            stack.push(object & ~RESUMED);
        }
    }

    /** Scans one object or slice, and returns its size. The stack must not be empty. */
    public long scanNext() {
        long entry = stack.pop();
        long object = entry & ~RESUMED;
        long from = entry == object ? object : stack.pop();
        long end = object + space.bytesOf(object);
        long to = Math.min(end, from + SLICE_BYTES);
        if (to < end) {
            stack.push(to);
            stack.push(object | RESUMED);
        }
        scanner.scan(object, from, to);
        return to - from;
    }

    /** Scans until the stack is empty or about so many bytes are done. */
    public void drain(long bytes) {
        for (long done = 0; done < bytes && !isEmpty(); ) {
            done += scanNext();
        }
    }

    public void release() {
        stack.clear();
    }
}
