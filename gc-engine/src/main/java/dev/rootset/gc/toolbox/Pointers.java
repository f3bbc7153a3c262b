package dev.rootset.gc.toolbox;

import dev.rootset.gc.space.CellSpace;

/** Reads the pointers out of an object that no mutator is writing. */
final class Pointers {
    @FunctionalInterface
    interface Visitor {
        void visit(long slot, long target);
    }

    private Pointers() {}

    static void forEach(CellSpace space, long object, Visitor visitor) {
        space.forEachWord(object, (slot, word) -> {
            long target = space.keptBy(word);
            if (target != 0) {
                visitor.visit(slot, target);
            }
        });
    }
}
