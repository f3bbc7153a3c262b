package dev.rootset.store.query;

import dev.rootset.store.value.Kind;
import java.util.List;

/**
 * One step of a query. It says which kinds of object it looks into, so that no other body enters the read set.
 *
 * @param descendant whether it is written with {@code ..}
 */
record Segment(boolean descendant, List<Selector> selectors, boolean readsMaps, boolean readsArrays) {
    static Segment of(boolean descendant, List<Selector> selectors) {
        boolean maps = descendant;
        boolean arrays = descendant;
        for (Selector selector : selectors) {
            maps |= !(selector instanceof Selector.Index || selector instanceof Selector.Slice);
            arrays |= !(selector instanceof Selector.Name);
        }
        return new Segment(descendant, List.copyOf(selectors), maps, arrays);
    }

    boolean reads(Kind kind) {
        return kind == Kind.MAP ? readsMaps : readsArrays;
    }

    boolean isSingular() {
        return !descendant && selectors.size() == 1 && selectors.getFirst() instanceof Selector.Single;
    }
}
