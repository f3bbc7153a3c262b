package dev.rootset.gc.toolbox;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** What was wrong with collected objects, kept until somebody asks. */
final class Findings {
    private static final int MAX_OVERWRITES = 1000;

    private final Map<StackTraceElement, Leak> leaks = new HashMap<>();
    private final List<Overwrite> overwrites = new ArrayList<>();

    /** Looks at an object that is about to be swept. */
    synchronized void examine(Entry entry) {
        Entry.Origin origin = entry.origin;
        if (origin == null || entry.freed) {
            return;
        }
        leaks.merge(
                origin.site(),
                new Leak(origin.site(), 1, origin.bytes()),
                (sum, one) -> new Leak(sum.site(), sum.objects() + 1, sum.bytes() + one.bytes()));
        Overwrite overwrite = Guards.check(entry);
        if (overwrite != null && overwrites.size() < MAX_OVERWRITES) {
            overwrites.add(overwrite);
        }
    }

    synchronized List<Leak> takeLeaks() {
        List<Leak> all = leaks.values().stream()
                .sorted(Comparator.comparingLong(Leak::bytes).reversed())
                .toList();
        leaks.clear();
        return all;
    }

    synchronized List<Overwrite> takeOverwrites(Collection<Entry> present) {
        present.stream().map(Guards::check).filter(Objects::nonNull).forEach(overwrites::add);
        List<Overwrite> all = List.copyOf(overwrites);
        overwrites.clear();
        return all;
    }
}
