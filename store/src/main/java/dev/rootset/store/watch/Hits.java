package dev.rootset.store.watch;

import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;

/** The keys of a watch's view that commits have written, each until the watch has read that commit's revision. */
final class Hits {
    /** Past this many, walking the view again is the cheaper way. */
    private static final int MAX_HITS = 4_096;

    private final List<Hit> hits = new ArrayList<>(0);
    private boolean others;

    private record Hit(long key, long revision) {}

    void add(long key, long revision) {
        if (key != WatchIndex.ANY_KEY && hits.size() < MAX_HITS) {
            hits.add(new Hit(key, revision));
        } else {
            others = true;
        }
    }

    /**
     * Whether there were hits that are not listed by key, which it then forgets. A death has no revision of its own, so
     * this must be asked before the snapshot is opened.
     */
    boolean takeOthers() {
        boolean was = others;
        others = false;
        return was;
    }

    /** Takes the keys up to a revision. Returns false if they are not all that the revision may have. */
    boolean takeUpTo(long revision, LongConsumer keys) {
        hits.removeIf(hit -> {
            if (hit.revision() <= revision) {
                keys.accept(hit.key());
            }
            return hit.revision() <= revision;
        });
        return !others;
    }
}
