package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.store.Format;
import dev.rootset.store.txn.Roots;
import dev.rootset.store.value.Node;
import org.jspecify.annotations.Nullable;

/**
 * What a patch or a put changes: a root, which the path {@code ""} rebinds, or else an object, whose contents it
 * replaces.
 *
 * @param root the root's name, or null for an object
 * @param slot where on the request's stack its value is
 */
record PatchTarget(@Nullable String root, int slot) {
    /** Makes the value on top of the stack the whole of the target, and takes it off. A safepoint. */
    void assign(WriteContext context) {
        Frame stack = context.stack;
        long value = stack.get(stack.size() - 1);
        if (root != null) {
            Roots roots = context.txn.roots();
            roots.put(root, value, roots.leaseOf(root), roots.isEvictable(root));
            stack.set(slot, value);
        } else if (!Node.same(context.txn.mutator(), value, stack.get(slot))) {
            context.decoding()
                    .definitions()
                    .assignContents(slot, context.decoding().in());
        }
        stack.pop();
    }

    /**
     * Reads the value at the input for {@link #assign}, so that its own label can name the target, if that is an
     * object.
     */
    void read(WriteContext context, Format format, @Nullable String topId) {
        WriteContext.Decoding decoding = context.decoding();
        if (root != null) {
            decoding.decoder().read(decoding.in(), format);
        } else {
            decoding.decoder().readInto(decoding.in(), format, slot, topId);
        }
    }
}
