package dev.rootset.store.query;

import java.util.List;

/**
 * A whole query, or one inside a filter.
 *
 * @param relative whether it starts from {@code @}, and not from {@code $}
 */
record Query(boolean relative, List<Segment> segments) {
    /** Whether its form alone shows that it has at most one match. */
    boolean isSingular() {
        return segments.stream().allMatch(Segment::isSingular);
    }
}
