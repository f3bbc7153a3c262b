package dev.rootset.store.local;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Reading;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** What clients that share a heap have asked and been told, and the check that one order of it explains it all. */
final class History {
    private static final Pattern ID = Pattern.compile("o_[0-9a-z]+");

    /** Something that must be true of the heap at some revision between two. */
    private record Observation(long from, long to, String what, Predicate<ModelHeap> holds) {}

    private final NavigableMap<Long, ModelWrite> commits = new TreeMap<>();
    private final List<Observation> observations = new ArrayList<>();
    private final Map<String, String> meaningsOfEtags = new HashMap<>();
    private final Map<String, String> etagsOfMeanings = new HashMap<>();

    synchronized void committed(ModelWrite write, long revision) {
        assertThat(commits.put(revision, write))
                .as("another write of revision %d", revision)
                .isNull();
    }

    /** {@code before} and {@code after} are the visible revisions around the request. */
    synchronized void refused(ModelWrite write, ErrorCode code, long before, long after) {
        observations.add(new Observation(before, after, write + " gets " + code, heap -> write.refusal(heap) == code));
    }

    synchronized void missed(String root, long before, long after) {
        observations.add(new Observation(before, after, root + " is absent", heap -> heap.get(root, "") == null));
    }

    synchronized void read(String root, Reading.Head head, String table) {
        List<String> ids = ID.matcher(table).results().map(MatchResult::group).toList();
        String what = root + " reads as " + table.substring(0, Math.min(200, table.length()));
        observations.add(new Observation(
                head.revision(),
                head.revision(),
                what,
                heap -> heap.get(root, "") != null && heap.table(root, ids).equals(table)));
        tagged(root, head, true);
    }

    /** A root has one ETag for as long as its view stays the same, and never has that again. */
    synchronized void tagged(String root, Reading.Head head, boolean whole) {
        observations.add(new Observation(head.revision(), head.revision(), root + " has " + head.etag(), heap -> {
            String meaning = heap.get(root, "") == null ? null : root + whole + heap.changedAt(root, whole);
            return meaning != null
                    && meaningsOfEtags
                            .computeIfAbsent(head.etag(), _ -> meaning)
                            .equals(meaning)
                    && etagsOfMeanings
                            .computeIfAbsent(meaning, _ -> head.etag())
                            .equals(head.etag());
        }));
    }

    /** Replays the commits in the order of their revisions, and returns the model that they lead to. */
    synchronized ModelHeap verify() {
        ModelHeap heap = new ModelHeap();
        Queue<Observation> later = new PriorityQueue<>(Comparator.comparingLong(Observation::from));
        later.addAll(observations);
        List<Observation> open = new ArrayList<>();
        while (true) {
            while (!later.isEmpty() && later.peek().from() == heap.revision) {
                open.add(later.remove());
            }
            open.removeIf(observation -> observation.holds().test(heap));
            assertThat(open.stream()
                            .filter(observation -> observation.to() == heap.revision)
                            .map(Observation::what))
                    .as("what no revision up to %d explains", heap.revision)
                    .isEmpty();
            ModelWrite write = commits.get(heap.revision + 1);
            if (write == null) {
                assertThat(commits)
                        .as("the writes, whose revisions have no gap")
                        .hasSize((int) heap.revision);
                assertThat(later).isEmpty();
                return heap;
            }
            assertThat(write.refusal(heap))
                    .as("the refusal of %s after revision %d", write, heap.revision)
                    .isNull();
            heap.revision++;
            write.apply(heap);
        }
    }
}
