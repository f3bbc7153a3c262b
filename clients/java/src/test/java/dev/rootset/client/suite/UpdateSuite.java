package dev.rootset.client.suite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.PutOption;
import dev.rootset.client.Ref;
import dev.rootset.client.Stored;
import dev.rootset.client.Watch;
import dev.rootset.client.suite.BindingSuite.Line;
import dev.rootset.client.suite.BindingSuite.Member;
import dev.rootset.client.suite.BindingSuite.Point;
import dev.rootset.client.suite.BindingSuite.Team;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import tools.jackson.core.type.TypeReference;

/** Updates of classes, and random ones of maps and lists. */
public interface UpdateSuite extends Suite {
    @Test
    default void anUpdateOfAClassKeepsUnknownKeysAndWritesNoDefaults() {
        db().put("team", Map.of("members", List.of(Map.of("name", "ada", "age", 36)), "motto", "go"));
        db().put("ada", Ref.root("team", "/members/0"));

        db().update("team", Team.class, team -> {
            team.lead = team.members.get(0);
            team.lead.name = "grace";
            team.lead.tags.add("lead");
        });

        Map<String, Object> ada = Map.of("name", "grace", "age", 36, "tags", List.of("lead"));
        assertThat(db().get("ada")).isEqualTo(ada);
        Object expected = Map.of("members", List.of(ada), "motto", "go", "lead", ada);
        assertThat(Isomorphism.difference(db().get("team"), expected)).isEmpty();
    }

    @Test
    default void anUpdateThatChangesNothingWritesNothing() {
        record Copied(List<String> names, Set<Integer> numbers, double real, Instant time) {
            Copied {
                names = List.copyOf(names);
            }
        }
        db().put("r", Map.of("names", List.of("a"), "numbers", List.of(3, 1, 1), "real", 1, "time", 5));
        long revision = db().stats().revision();

        db().update("r", Copied.class, copied -> {});
        db().at(Ref.root("r"), Copied.class)
                .replace(old -> new Copied(old.names(), old.numbers(), old.real(), old.time()));

        assertThat(db().stats().revision()).isEqualTo(revision);
    }

    @Test
    default void aSetIsEditedWhateverOrderItWasStoredIn() {
        db().put("m", Map.of("tags", List.of("d", "c", "b", "a", "a")));

        db().update("m", Member.class, member -> member.tags.remove("d"));

        assertThat(db().get("m", Member.class).tags).containsExactlyInAnyOrder("a", "b", "c");
    }

    @Test
    default void aRecordIsReplacedAndKeepsItsIdentity() {
        db().put("line", new Line(new Point(0, 0), new Point(1, 1)));
        db().put("alias", Ref.root("line"));
        db().put("from", Ref.root("line", "/from"));

        db().at(Ref.root("line"), Line.class).replace(line -> new Line(line.from(), new Point(2, 2)));
        db().patch("from", Map.of("x", 9));

        assertThat(db().get("alias", Line.class)).isEqualTo(new Line(new Point(9, 0), new Point(2, 2)));
    }

    @Test
    default void aRootIsReboundToAScalarOrToOneOfItsParts() {
        db().put("n", 1, PutOption.ttl(Duration.ofHours(1)));
        db().put("chain", Notation.chain(3));

        db().at(Ref.root("n"), Integer.class).replace(n -> n + 1);
        db().at(Ref.root("chain"), BindingSuite.Cell.class).replace(BindingSuite.Cell::next);

        assertThat(db().get("n")).isEqualTo(2);
        assertThat(db().stats().leases()).isOne();
        assertThat(db().get("chain", BindingSuite.Cell.class).n()).isOne();
        assertThat(Suite.codeOf(() -> db().update("n", Object.class, n -> {}))).isEqualTo(ErrorCode.WRONG_KIND);
    }

    @Test
    default void aPartOfARootIsUpdatedWithoutConflictWithTheRest() {
        db().put("r", Map.of("a", Map.of("name", "ada"), "b", Map.of()));
        AtomicInteger calls = new AtomicInteger();

        db().at(Ref.root("r", "/a"), Member.class).update(member -> {
            db().incr("r", "/b/n", calls.incrementAndGet());
            member.name = "bob";
        });

        assertThat(db().get("r")).isEqualTo(Map.of("a", Map.of("name", "bob"), "b", Map.of("n", 1)));
    }

    @Test
    default void contendingUpdatesAllGetThrough() throws Exception {
        Stored<List<Integer>> list = db().at(Ref.root("list"), new TypeReference<>() {});
        ExecutorService threads = Executors.newFixedThreadPool(32);
        try {
            List<Callable<Object>> updates = IntStream.range(0, 64)
                    .mapToObj(n -> Executors.callable(() -> list.update(ArrayList::new, numbers -> numbers.add(n))))
                    .toList();
            for (Future<Object> update : threads.invokeAll(updates)) {
                update.get();
            }
        } finally {
            threads.shutdown();
        }

        assertThat(list.get()).hasSize(64).doesNotHaveDuplicates();
    }

    @Test
    default void afterRandomEditsTheStoreAndAWatchHaveTheEditedGraph() {
        Random random = new Random(17);
        db().put("r", new HashMap<>());
        try (Watch<Optional<Object>> watch = db().watch("r", Object.class)) {
            Iterator<Optional<Object>> values = watch.iterator();
            Object mirror = values.next().orElseThrow();
            for (int round = 0; round < 150; round++) {
                AtomicReference<Object> edited = new AtomicReference<>();
                String stamp = "round " + round;
                db().update("r", top -> {
                    new RandomEdits(random, top).make();
                    top.put("stamp", stamp);
                    edited.set(top);
                });

                assertThat(Isomorphism.difference(db().get("r"), edited.get()))
                        .as(stamp)
                        .isEmpty();
                assertThat(values.next()).as("the watch edits one graph").containsSame(mirror);
                assertThat(Isomorphism.difference(mirror, edited.get()))
                        .as(stamp)
                        .isEmpty();
            }
        }
    }
}
