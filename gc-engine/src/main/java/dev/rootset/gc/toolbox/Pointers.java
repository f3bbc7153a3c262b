package dev.rootset.gc.toolbox;

import dev.rootset.gc.Layout;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.space.CellSpace;

/** Reads the pointers out of an object that no mutator is writing. */
final class Pointers {
    @FunctionalInterface
    interface Visitor {
        void visit(long slot, long target);
    }

    private Pointers() {}

    static void forEach(CellSpace space, long object, Visitor visitor) {
        Layout layout = space.layoutOf(object);
        long words = layout.kind() == Layout.Kind.POINTER_FREE ? 0 : space.bytesOf(object) / Long.BYTES;
        for (long index = 0; index < words; index++) {
            long slot = object + index * Long.BYTES;
            long target = layout.follows(index) ? space.keptBy(Memory.load(slot)) : 0;
            if (target != 0) {
                visitor.visit(slot, target);
            }
        }
    }
}
