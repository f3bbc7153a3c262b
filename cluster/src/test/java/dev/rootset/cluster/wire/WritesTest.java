package dev.rootset.cluster.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.rootset.cluster.wire.proto.WriteProto;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.request.IdempotencyKey;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Submission;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class WritesTest {
    private static final String TEXT = "\ud800\0é😀";
    private static final Body BODY = new Body(List.of(new byte[] {1, 2}), "UTF-16", Format.GRAPH, true);
    private static final Condition CONDITION = new Condition("*", TEXT);

    static List<Write> shortWrites() {
        return List.of(
                new Write.PutRoot(TEXT, BODY, "l", 7L, CONDITION),
                new Write.PutRoot("", BODY, null, null, Condition.NONE),
                new Write.DeleteRoot(TEXT, CONDITION),
                new Write.CreateObject(BODY, ""),
                new Write.PutObject(TEXT, BODY, CONDITION),
                new Write.Patch(new Target.Root(""), Write.PatchKind.BY_SHAPE, BODY, CONDITION),
                new Write.Patch(new Target.Id(TEXT), Write.PatchKind.MERGE_PATCH, BODY, Condition.NONE),
                new Write.Batch(BODY),
                new Write.GrantLease(-1),
                new Write.RenewLease(TEXT),
                new Write.RevokeLease(TEXT),
                new Write.Hold("l", TEXT),
                new Write.Release("l", TEXT),
                new Write.PutFinalizer(TEXT, BODY),
                new Write.DeleteFinalizer(TEXT),
                new Write.Acknowledge(TEXT));
    }

    static List<Operation> shortOperations() {
        Stream<Operation> others = Stream.of(
                new Operation.PutEvictable(new Write.PutRoot(TEXT, BODY, null, 7L, CONDITION)),
                new Operation.RenewRoot(TEXT, 0L),
                new Operation.RenewRoot("", null),
                new Operation.DeleteRoots(TEXT),
                new Operation.ClaimEvents(TEXT, -1),
                new Operation.AcknowledgeEvent(TEXT));
        return Stream.concat(shortWrites().stream().map(Operation.Basic::new), others)
                .toList();
    }

    @ParameterizedTest
    @MethodSource("shortOperations")
    void aShortWriteCrossesWhole(Operation operation) throws IOException {
        for (Submission write :
                List.of(Submission.of(operation), new Submission(operation, new IdempotencyKey(-1, 0, 5), false))) {
            assertThat(Submissions.isShort(write)).isTrue();
            assertThat(Submissions.toSubmission(
                            WriteProto.parseFrom(Submissions.toProto(write).toByteArray())))
                    .usingRecursiveComparison()
                    .withStrictTypeChecking()
                    .isEqualTo(write);
        }
    }

    @Test
    void everyKindOfWriteIsTried() {
        assertThat(shortWrites().stream().<Class<?>>map(Write::getClass).distinct())
                .containsExactlyInAnyOrderElementsOf(Stream.of(Write.class.getPermittedSubclasses())
                        .filter(kind -> kind != Write.CreateBlob.class)
                        .toList());
        assertThat(shortOperations().stream().<Class<?>>map(Operation::getClass).distinct())
                .containsExactlyInAnyOrder(Operation.class.getPermittedSubclasses());
    }

    @Test
    void aLongBodyFollowsItsMessageAndMustBeWhole() throws IOException {
        byte[] content = new byte[100_000];
        new Random(1).nextBytes(content);
        Body body = new Body(List.of(content), null, Format.PLAIN, false);
        Submission write =
                Submission.of(new Operation.PutEvictable(new Write.PutRoot("long", body, null, null, Condition.NONE)));
        ByteArrayOutputStream following = new ByteArrayOutputStream();
        Submissions.writeFollowing(write, following);
        WriteProto message = Submissions.toProto(write);
        assertThat(message.getSerializedSize()).isLessThan(100);
        Submission crossed = Submissions.toSubmission(message, new ByteArrayInputStream(following.toByteArray()));
        ByteArrayOutputStream again = new ByteArrayOutputStream();
        Submissions.writeFollowing(crossed, again);
        assertThat(again.toByteArray()).isEqualTo(content);
        assertThatIOException()
                .isThrownBy(() -> Submissions.toSubmission(message, new ByteArrayInputStream(content, 0, 99_999)));
    }

    @Test
    void aKindFromALaterVersionIsRefusedForNow() {
        assertThatExceptionOfType(StoreException.class)
                .isThrownBy(() -> Submissions.toSubmission(
                        WriteProto.newBuilder().setKindValue(99).build()))
                .satisfies(refusal -> assertThat(refusal.code()).isEqualTo(ErrorCode.UNAVAILABLE));
    }
}
