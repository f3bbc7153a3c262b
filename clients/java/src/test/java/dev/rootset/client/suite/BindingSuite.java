package dev.rootset.client.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonAnyGetter;
import com.fasterxml.jackson.annotation.JsonAnySetter;
import com.fasterxml.jackson.annotation.JsonIdentityInfo;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.annotation.ObjectIdGenerators;
import dev.rootset.client.ErrorCode;
import dev.rootset.client.PutOption;
import dev.rootset.client.Reach;
import dev.rootset.client.Ref;
import dev.rootset.client.Snapshot;
import dev.rootset.client.Weak;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import tools.jackson.core.type.TypeReference;
import tools.jackson.databind.JsonNode;

/** An application's own classes keep their sharing and cycles. */
public interface BindingSuite extends Suite {
    class Team {
        public String name = "core";
        public List<Member> members = new ArrayList<>();
        public List<Member> reviewers;
        public Member lead;
        public Map<String, Member> byName = new HashMap<>();
        public Member[] rota = {};

        Member add(String memberName) {
            Member member = new Member();
            member.name = memberName;
            member.team = this;
            members.add(member);
            return member;
        }
    }

    class Member {
        public String name;
        public Team team;
        public Set<String> tags = new HashSet<>();
    }

    class Link {
        public int n;
        public Link next;
    }

    record Cell(int n, Cell next) {}

    record Point(int x, int y) {}

    record Line(Point from, Point to) {}

    @Test
    default void beansKeepTheirSharingAndCycles() {
        Team team = new Team();
        team.lead = team.add("ada");
        team.byName.put("bob", team.add("bob"));
        team.reviewers = team.members;
        team.rota = new Member[] {team.lead, team.lead};
        db().put("team", team);

        Team read = db().get("team", Team.class);

        assertThat(read.members).extracting(member -> member.name).containsExactly("ada", "bob");
        assertThat(read.lead).isSameAs(read.members.get(0)).isSameAs(read.rota[1]);
        assertThat(read.byName.get("bob")).isSameAs(read.members.get(1));
        assertThat(read.reviewers).isSameAs(read.members);
        assertThat(read.lead.team).isSameAs(read);
    }

    @Test
    default void aBeanMayHoldItself() {
        Link link = new Link();
        link.next = link;
        db().put("link", link);

        Link read = db().get("link", Link.class);

        assertThat(read.next).isSameAs(read);
    }

    @Test
    default void recordsAreSharedByIdentityAndNotByEquality() {
        Point origin = new Point(0, 0);
        db().put("lines", List.of(new Line(origin, origin), new Line(origin, new Point(0, 0))));

        List<Line> read =
                db().at(Ref.root("lines"), new TypeReference<List<Line>>() {}).get();

        assertThat(read.get(0).from())
                .isSameAs(read.get(0).to())
                .isSameAs(read.get(1).from());
        assertThat(read.get(1).to()).isEqualTo(origin).isNotSameAs(read.get(1).from());
    }

    @Test
    default void longChainsOfBeansAndRecordsNeedNoStack() {
        int length = 20_000;
        Cell first = null;
        for (int n = length - 1; n >= 0; n--) {
            first = new Cell(n, first);
        }
        db().put("chain", first);

        Stream<Cell> cells = Stream.iterate(db().get("chain", Cell.class), Objects::nonNull, Cell::next);
        Stream<Link> links = Stream.iterate(db().get("chain", Link.class), Objects::nonNull, link -> link.next);

        assertThat(cells.mapToInt(Cell::n).toArray())
                .isEqualTo(IntStream.range(0, length).toArray());
        assertThat(links.mapToInt(link -> link.n).toArray())
                .isEqualTo(IntStream.range(0, length).toArray());
    }

    @Test
    default void aCycleThatNoConstructorCanCloseIsRefusedByName() {
        Link link = new Link();
        link.next = link;
        db().put("link", link);

        assertThatThrownBy(() -> db().get("link", Cell.class))
                .hasMessageContaining("A cycle leads back to")
                .hasMessageContaining("Cell");
        assertThatThrownBy(() -> db().get("link", JsonNode.class)).hasMessageContaining("A cycle cannot be read");
    }

    @Test
    default void aClassMayIgnoreThePartWithTheCycle() {
        record Name(String name) {}
        record Summary(List<Name> members) {}
        Team team = new Team();
        team.add("ada");
        db().put("team", team);

        assertThat(db().get("team", Summary.class)).isEqualTo(new Summary(List.of(new Name("ada"))));
    }

    @JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME, property = "kind")
    @JsonSubTypes({@JsonSubTypes.Type(Folder.class), @JsonSubTypes.Type(Leaf.class)})
    interface Entry {}

    class Folder implements Entry {
        public Entry parent;
        public List<Entry> entries = new ArrayList<>();
    }

    record Leaf(String name) implements Entry {}

    @Test
    default void subtypesKeepTheirCycles() {
        Folder top = new Folder();
        Folder sub = new Folder();
        Leaf leaf = new Leaf("a");
        sub.parent = top;
        sub.entries.add(leaf);
        top.entries.addAll(List.of(sub, leaf));
        db().put("top", top);

        Folder read = (Folder) db().get("top", Entry.class);

        Folder readSub = (Folder) read.entries.get(0);
        assertThat(readSub.parent).isSameAs(read);
        assertThat(readSub.entries.get(0)).isEqualTo(leaf).isSameAs(read.entries.get(1));
    }

    record Code(@JsonValue String text) {}

    @JsonIdentityInfo(generator = ObjectIdGenerators.IntSequenceGenerator.class)
    class Annotated {
        @JsonProperty("$ref")
        public String renamed;

        @JsonUnwrapped
        public Point point;

        @JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME)
        @JsonSubTypes(@JsonSubTypes.Type(Point.class))
        public List<Record> shapes;

        public Annotated self;
        public Code code;
        public Optional<Point> maybe;

        @JsonAnyGetter
        @JsonAnySetter
        public Map<String, Object> rest = new HashMap<>();
    }

    @Test
    default void jacksonsAnnotationsApply() {
        Annotated value = new Annotated();
        value.renamed = "text";
        value.point = new Point(1, 2);
        value.shapes = List.of(new Point(3, 4));
        value.self = value;
        value.code = new Code("x");
        value.maybe = Optional.of(new Point(5, 6));
        db().put("a", value);

        assertThat(db().at(Ref.root("a"), Map.class).get().keySet().toArray())
                .containsExactlyInAnyOrder("$ref", "x", "y", "shapes", "self", "code", "maybe");
        Annotated read = db().get("a", Annotated.class);
        assertThat(read.self).isSameAs(read);
        assertThat(read).usingRecursiveComparison().ignoringFields("rest").isEqualTo(value);
    }

    @Test
    default void scalarsStayExact() {
        record Scalars(
                long most,
                BigInteger big,
                BigDecimal price,
                BigDecimal fine,
                double real,
                float small,
                char letter,
                Instant time,
                UUID id,
                TimeUnit unit,
                Map<Integer, String> byNumber,
                Object any) {}
        Scalars scalars = new Scalars(
                Long.MAX_VALUE,
                BigInteger.TEN.pow(40),
                new BigDecimal("1.10"),
                new BigDecimal("0.1000000000000000000001"),
                1e-300,
                0.1f,
                'é',
                Instant.ofEpochSecond(5, 7),
                new UUID(1, 2),
                TimeUnit.DAYS,
                Map.of(1, "one"),
                0.25);
        db().put("scalars", scalars);

        assertThat(db().get("scalars", Scalars.class)).isEqualTo(scalars);
    }

    class Document {
        public byte[] small;
        public byte[] large;
        public int version;
    }

    @Test
    default void bytesOfAnySizeComeBackAndKeepTheirBlobUntilTheyChange() {
        Document document = new Document();
        document.small = new byte[] {1};
        document.large = new byte[200_000];
        new Random(1).nextBytes(document.large);
        db().put("doc", document);
        record Blobs(Ref small, Ref large) {}
        Blobs first = db().get("doc", Blobs.class);

        db().update("doc", Document.class, doc -> doc.small[0] = 2);

        Document read = db().get("doc", Document.class);
        assertThat(read.small).containsExactly(2);
        assertThat(Arrays.mismatch(read.large, document.large)).isEqualTo(-1);
        assertThat(db().get("doc", Blobs.class).large()).isEqualTo(first.large());
    }

    class Tree {
        public Weak<Tree> parent;
        public List<Tree> children = new ArrayList<>();
    }

    @Test
    default void aWeakFieldLeadsToTheInstance() {
        Tree top = new Tree();
        Tree child = new Tree();
        child.parent = Weak.of(top);
        top.children.add(child);
        Ref topRef = db().put("top", top).ref();

        Tree read = db().get("top", Tree.class);
        Tree alone = db().at(Ref.root("top", "/children/0"), Tree.class).get();

        assertThat(read.children.get(0).parent.target()).containsSame(read);
        assertThat(alone.parent.ref()).contains(topRef);
    }

    @Test
    default void emptyConstantsAreNotOneStoredObject() {
        record Lists(List<String> a, List<String> b) {}
        db().put("r", List.of(List.of(), List.of(), new Lists(List.of(), List.of())));

        db().patch(
                        "r",
                        Stream.of("/0/-", "/2/a/-")
                                .map(path -> Map.of("op", "add", "path", path, "value", "x"))
                                .toList());

        assertThat(db().get("r"))
                .isEqualTo(List.of(List.of("x"), List.of(), Map.of("a", List.of("x"), "b", List.of())));
    }

    @Test
    default void whatCannotBeStoredIsRefusedBeforeAnythingIsSent() {
        Map<String, Object> cycle = new HashMap<>();
        cycle.put("self", cycle);

        assertThatThrownBy(() -> db().put("r", Map.of("ratio", Double.NaN))).hasMessageContaining("NaN, at ratio");
        assertThatThrownBy(() -> db().put("r", List.of(Weak.of(new Link()))))
                .hasMessageContaining("no value of this write holds");
        assertThatThrownBy(() -> db().batch().finalizer(new Link(), "note").commit())
                .hasMessageContaining("no value of this write holds");
        assertThatThrownBy(() -> db().patch("r", cycle)).hasMessageContaining("cycle");
        assertThat(Suite.codeOf(() -> db().get("lone \ud800"))).isEqualTo(ErrorCode.BAD_NAME);
        assertThat(db().stats().revision()).isZero();
    }

    @Test
    default void aSnapshotNamesItsInstances() {
        Team team = new Team();
        team.add("ada");
        db().put("team", team);
        Snapshot<Team> snapshot = db().at(Ref.root("team"), Team.class).read();
        Ref ada = snapshot.ref(snapshot.value().members.get(0));

        assertThat(db().why(ada)).contains(new Reach("team", null, "/members/0"));
        assertThat(db().at(ada, Member.class).get().name).isEqualTo("ada");
        assertThatThrownBy(() -> snapshot.ref(team)).isInstanceOf(IllegalArgumentException.class);
        db().put("team", 1, PutOption.ifMatch(snapshot.etag()));
        assertThat(Suite.codeOf(() -> db().put("team", 2, PutOption.ifMatch(snapshot.etag()))))
                .isEqualTo(ErrorCode.PRECONDITION_FAILED);
    }
}
