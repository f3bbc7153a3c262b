package dev.rootset.service.grpc;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.TestHeap;
import dev.rootset.service.behaviour.Client;
import dev.rootset.service.behaviour.Transport;
import dev.rootset.v1.FinalizedEvent;
import dev.rootset.v1.WriteResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Answers to writes that pass the 4 MiB of one message. */
class LargeResultsIT {
    @AutoClose
    private final TestHeap own = TestHeap.create();

    private final Client unary = Transport.GRPC.client().on(own.name());
    private final Client streams = Transport.GRPC_STREAMS.client().on(own.name());

    @Test
    void resultsThatDoNotFitAreFlaggedAndAStreamGivesThemWhole() {
        String large = "\"" + "x".repeat(4_300_000) + "\"";
        streams.put("large", large);
        String ops = """
                [{"op":"put","root":"small","value":1,"ttlSeconds":600},
                 {"op":"get","root":"small"},{"op":"get","root":"large"},{"op":"get","root":"small"}]""";
        WriteResponse cut = unary.batch(ops);
        assertThat(cut.getResultsTruncated()).isTrue();
        assertThat(cut.getResultsCount()).isEqualTo(1);
        assertThat(cut.getLeasesMap()).containsOnlyKeys("small");
        assertThat(unary.text("small")).isEqualTo("1");

        WriteResponse whole = streams.batch(ops);
        assertThat(whole.getResultsTruncated()).isFalse();
        assertThat(whole.getResultsList())
                .extracting(result -> result.getJson().size())
                .containsExactly(1, large.length(), 1);
        assertThat(whole.getResults(1).getEtag()).isEqualTo(unary.head("large").getEtag());
    }

    @Test
    void valuesThatDoNotFitAreFlagged() {
        int count = 4_300;
        unary.put("n", "[" + "1".repeat(990) + "]");
        String patch = array(count, _ -> "{\"op\":\"incr\",\"path\":\"/0\",\"value\":1}");
        WriteResponse cut = unary.patch("n", patch);
        assertThat(cut.getResultsTruncated()).isTrue();
        assertThat(cut.getValuesCount()).isBetween(4_000, count - 1);
    }

    @Test
    void aClaimTakesNoMoreThanItsAnswerCarries() {
        int count = 72;
        String note = "\"" + "x".repeat(60_000) + "\"";
        unary.put("a", array(count, _ -> "{}"));
        var objects = unary.json("a", "format=graph").required("$values").findValuesAsString("$id");
        streams.batch(
                array(count, i -> "{\"op\":\"finalizer\",\"id\":\"" + objects.get(i) + "\",\"note\":" + note + "}"));
        unary.delete("a");
        unary.collect();
        String lease = unary.grant(600).getId();
        List<FinalizedEvent> claimed = new ArrayList<>();
        for (var more = unary.claim(lease); !more.isEmpty(); more = unary.claim(lease)) {
            claimed.addAll(more);
        }
        assertThat(claimed).extracting(FinalizedEvent::getSeq).hasSize(count).doesNotHaveDuplicates();
    }

    @Test
    void theResultsOfATableBatchAreGraphJson() {
        unary.put("a", "[[]]");
        assertThat(unary.batch("[{\"op\":\"get\",\"root\":\"a\"}]", "format=table")
                        .getResults(0)
                        .getJson())
                .isEqualTo(unary.get("a", "format=graph").getJson());
    }

    private static String array(int length, IntFunction<String> element) {
        return IntStream.range(0, length).mapToObj(element).collect(Collectors.joining(",", "[", "]"));
    }
}
