package dev.rootset.service.grpc;

import static dev.rootset.service.grpc.Nodes.array;
import static dev.rootset.service.grpc.Nodes.integer;
import static dev.rootset.service.grpc.Nodes.map;
import static dev.rootset.service.grpc.Nodes.ref;
import static dev.rootset.v1.WatchKind.WATCH_KIND_CHANGES;
import static dev.rootset.v1.WatchKind.WATCH_KIND_NOT_MODIFIED;
import static dev.rootset.v1.WatchKind.WATCH_KIND_VALUE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.SharedServer;
import dev.rootset.service.TestHeap;
import dev.rootset.service.behaviour.Client;
import dev.rootset.service.behaviour.Events;
import dev.rootset.service.behaviour.GrpcClient;
import dev.rootset.service.behaviour.Rpc;
import dev.rootset.service.behaviour.Transport;
import dev.rootset.v1.Format;
import dev.rootset.v1.GetRequest;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.Node;
import dev.rootset.v1.RootsetGrpc;
import dev.rootset.v1.WatchRequest;
import dev.rootset.v1.WatchResponse;
import io.grpc.ManagedChannel;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What only gRPC's watches have: tables, events in several messages, and the fields of a value. */
class WatchMessagesIT {
    private static final String TABLE = "format=table";

    @AutoClose
    private final TestHeap own = TestHeap.create();

    private final Rpc rpc = SharedServer.get().rpc();
    private final Client heap = Transport.GRPC_STREAMS.client().on(own.name());

    @Test
    void aTableIsWatchedAsNodesButAQueryAsJson() {
        String top = heap.put("a", "{\"n\":1}").getId();
        try (Events events = heap.watch("a", TABLE, "changes=true");
                Events query = heap.watch("a", TABLE, "query=$")) {
            assertThat(events.next(WATCH_KIND_VALUE).getNodesList()).containsExactly(map(top, "n", integer(1)));
            assertThat(query.nextJson())
                    .isEqualTo(heap.text("a", "format=graph", "query=$"))
                    .isEqualTo(heap.text("a", TABLE, "query=$"));

            String list = heap.patch("a", "{\"n\":{\"$id\":\"list\",\"$values\":[2]}}", "format=graph")
                    .getIdsOrThrow("list");
            assertThat(events.next(WATCH_KIND_CHANGES).getNodesList())
                    .containsExactlyInAnyOrder(map(top, "n", ref(list)), array(list, integer(2)));
        }
    }

    @Test
    void anEventOfMoreThanOneMessageArrivesWholeInBothEncodings() {
        heap.put("a", "0");
        String large = "[\"" + "é".repeat(2_200_000) + "\"" + ",{\"k\":[1]}".repeat(5_000) + "]";
        try (Events json = heap.watch("a");
                Events table = heap.watch("a", TABLE)) {
            json.next(WATCH_KIND_VALUE);
            table.next(WATCH_KIND_VALUE);
            heap.put("a", large);
            assertThat(json.nextJson().equals(large)).isTrue();
            GetRequest read = GetRequest.newBuilder()
                    .setHeap(heap.name())
                    .setRoot("a")
                    .setFormat(Format.FORMAT_TABLE)
                    .build();
            List<Node> nodes = rpc.exchange(RootsetGrpc.getGetStreamMethod(), List.of(read)).stream()
                    .flatMap(part -> part.getNodesList().stream())
                    .toList();
            assertThat(table.next(WATCH_KIND_VALUE).getNodesList().equals(nodes))
                    .isTrue();

            heap.put("a", "1");
            assertThat(json.nextJson()).isEqualTo("1");
            assertThat(table.next(WATCH_KIND_VALUE).getNodesList()).containsExactly(Nodes.top(integer(1)));
        }
    }

    @Test
    void aSlowClientSkipsToTheLatestValue() {
        heap.put("a", "[0,\"" + "x".repeat(400_000) + "\"]");
        ManagedChannel narrow = Rpc.connectNarrowly(
                SharedServer.get().host(), SharedServer.get().grpcPort());
        try (Events events = new GrpcClient(new Rpc(narrow), heap.name(), false).watch("a")) {
            int last = 10;
            for (int i = 0; i < last; i++) {
                heap.patch("a", "[{\"op\":\"incr\",\"path\":\"/0\",\"value\":1}]");
            }
            List<String> seen = new ArrayList<>();
            while (!seen.contains("[" + last)) {
                seen.add(events.nextJson().split(",", 2)[0]);
            }
            assertThat(seen).startsWith("[0").hasSizeLessThan(last / 2);
        } finally {
            narrow.shutdownNow();
        }
    }

    @Test
    void aValueHasTheFieldsOfAReadAndACurrentTagIsConfirmed() throws Exception {
        heap.put("a", "[[],[]]", "ttlSeconds=600", "evictable=true");
        GetResponse read = heap.get("a", "depth=0", "limit=1");
        assertThat(read.getEvictable()).isTrue();
        WatchResponse.Builder expected =
                WatchResponse.newBuilder().setRevision(read.getRevision()).setEtag(read.getEtag());
        WatchRequest.Builder watch = WatchRequest.newBuilder()
                .setHeap(heap.name())
                .setRoot("a")
                .setDepth(0)
                .setLimit(1);
        assertThat(firstOf(watch.clone().setLastEtag(read.getEtag())))
                .isEqualTo(expected.setKind(WATCH_KIND_NOT_MODIFIED).build());
        assertThat(firstOf(watch))
                .isEqualTo(expected.setKind(WATCH_KIND_VALUE)
                        .setJson(read.getJson())
                        .setPartial(true)
                        .setTotal(2)
                        .setLease(read.getLease())
                        .setExpiresAt(read.getExpiresAt())
                        .setEvictable(true)
                        .build());
    }

    private WatchResponse firstOf(WatchRequest.Builder watch) throws Exception {
        var call = rpc.start(RootsetGrpc.getWatchMethod(), watch.build());
        try {
            return call.read();
        } finally {
            call.cancel("done", null);
        }
    }
}
