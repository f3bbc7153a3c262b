package dev.rootset.cluster.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.rootset.cluster.wire.proto.ReadRequest;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Lease;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.request.Lifetime;
import dev.rootset.store.request.RootPage;
import dev.rootset.store.request.Selection;
import dev.rootset.store.request.Watch;
import dev.rootset.store.request.WatchEvent;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ReadsTest {
    private static final String TEXT = "\ud800\0é😀";
    private static final Lifetime LEASED = new Lifetime(new Lease("l", 5, Instant.ofEpochMilli(9)), true);
    private static final List<byte[]> BYTES = List.of(new byte[] {1, 2, 3});

    static List<Selection> selections() {
        Read whole = Read.of(new Target.Root(TEXT), Format.PLAIN);
        Read part = new Read(new Target.Id(TEXT), Format.GRAPH, TEXT, 0, -3L, 0L);
        return List.of(
                new Selection.Graph(whole),
                new Selection.Graph(part),
                new Selection.Matches(whole, ""),
                new Selection.Matches(part, TEXT),
                new Selection.Listing("", null, 0),
                new Selection.Listing(TEXT, "", 7),
                new Selection.RootMatches("", "", Format.PLAIN, null, null, null),
                new Selection.RootMatches(TEXT, TEXT, Format.TABLE, 0, -3L, 0L));
    }

    static List<WatchEvent> events() {
        StoreException reason = new StoreException(ErrorCode.COLLECTED, TEXT);
        return List.of(
                new WatchEvent.Value(new Reading.Head(7, 3, "\"a\"", true, false, 0L), LEASED, BYTES),
                new WatchEvent.Value(new Reading.Head(7, 3, "\"a\"", false, true, null), Lifetime.PERMANENT, BYTES),
                new WatchEvent.Changes(7, "\"a\"", BYTES),
                new WatchEvent.Gone(7, reason, true),
                new WatchEvent.Gone(7, reason, false),
                new WatchEvent.Current(7, "\"a\""));
    }

    @ParameterizedTest
    @MethodSource("selections")
    void aSelectionCrossesWhole(Selection selection) throws IOException {
        Watch watch = new Watch(selection, JsonEncoding.INSTANCE, true);
        ReadRequest crossed =
                ReadRequest.parseFrom(Reads.toProto(watch, TEXT).build().toByteArray());
        assertThat(Reads.toWatch(crossed)).isEqualTo(watch);
        assertThat(Reads.toEtags(crossed)).isEqualTo(TEXT);
    }

    @ParameterizedTest
    @MethodSource("events")
    void anEventCrossesWholeOrNotAtAll(WatchEvent event) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        WatchEvents.write(event, out);
        byte[] bytes = out.toByteArray();
        assertThat(WatchEvents.read(new ByteArrayInputStream(bytes), RequestBudget.unlimited()))
                .hasSameClassAs(event)
                .usingRecursiveComparison()
                .withEqualsForType(
                        (a, b) -> a.code() == b.code() && a.getMessage().equals(b.getMessage()), StoreException.class)
                .isEqualTo(event);
        assertThatIOException()
                .isThrownBy(() -> WatchEvents.read(
                        new ByteArrayInputStream(bytes, 0, bytes.length - 1), RequestBudget.unlimited()));
    }

    @Test
    void everyKindOfSelectionAndEventIsTried() {
        assertThat(selections().stream().<Class<?>>map(Selection::getClass).distinct())
                .containsExactlyInAnyOrder(Selection.class.getPermittedSubclasses());
        assertThat(events().stream().<Class<?>>map(WatchEvent::getClass).distinct())
                .containsExactlyInAnyOrder(WatchEvent.class.getPermittedSubclasses());
    }

    @Test
    void aPageOfRootsCrossesWhole() {
        RootPage page = new RootPage(
                List.of(new RootPage.Entry(TEXT, "id", LEASED), new RootPage.Entry("", null, Lifetime.PERMANENT)),
                TEXT,
                7,
                "\"a\"");
        assertThat(Listings.toRootPage(Listings.toProto(page).build())).isEqualTo(page);
    }

    @Test
    void aRefusalKeepsTheIndexOfItsOperation() {
        StoreException refusal = new StoreException(ErrorCode.BAD_PARAMETER, TEXT);
        assertThat(Values.toException(Values.toProto(refusal)).op()).isEmpty();
        assertThat(Values.toException(Values.toProto(refusal.atOp(0))).op()).hasValue(0);
    }
}
