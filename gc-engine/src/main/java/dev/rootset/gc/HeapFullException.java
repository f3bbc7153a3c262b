package dev.rootset.gc;

/** Live data would pass the heap's limit even after a full collection. The heap and the mutator stay usable. */
public final class HeapFullException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public HeapFullException(String message) {
        super(message);
    }
}
