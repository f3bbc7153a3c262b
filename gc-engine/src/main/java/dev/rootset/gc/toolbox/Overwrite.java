package dev.rootset.gc.toolbox;

/**
 * A write past the end of an object.
 *
 * @param object its address
 * @param bytes the size asked for
 * @param offset the first damaged byte, counted from its start
 * @param site where it was allocated
 */
public record Overwrite(long object, long bytes, long offset, StackTraceElement site) {
    @Override
    public String toString() {
        return "byte " + offset + " of the " + bytes + "-byte object at 0x" + Long.toHexString(object)
                + " was overwritten; it was allocated at " + site;
    }
}
