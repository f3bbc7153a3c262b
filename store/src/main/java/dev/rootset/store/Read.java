package dev.rootset.store;

import org.jspecify.annotations.Nullable;

/**
 * A read of a root or an object.
 *
 * @param path a JSON pointer to the part wanted; empty for the whole
 * @param depth objects further away than this are stubs; it turns {@link Format#PLAIN} into {@link Format#GRAPH}
 * @param offset the first entry wanted of the object that the read starts at
 * @param limit how many of its entries are wanted
 */
public record Read(
        Target target,
        Format format,
        String path,
        @Nullable Integer depth,
        @Nullable Long offset,
        @Nullable Long limit) {
    public static Read of(Target target, Format format) {
        return new Read(target, format, "", null, null, null);
    }
}
