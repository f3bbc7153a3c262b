package dev.rootset.service.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.v1.RootsetGrpc;
import dev.rootset.v1.WatchKind;
import dev.rootset.v1.WatchRequest;
import dev.rootset.v1.WatchResponse;
import io.grpc.StatusException;
import io.grpc.stub.BlockingClientCall;

/** The events of a call of Watch, joined from their messages. As over HTTP, there is none for a tag that is current. */
final class GrpcEvents implements Events {
    private final BlockingClientCall<WatchRequest, WatchResponse> call;

    /** The stream's first message, until it is taken. */
    private WatchResponse opening;

    GrpcEvents(Rpc rpc, WatchRequest request) {
        call = rpc.start(RootsetGrpc.getWatchMethod(), request);
        WatchResponse first = read();
        opening = first.getKind() == WatchKind.WATCH_KIND_NOT_MODIFIED ? null : first;
    }

    @Override
    public WatchResponse next() {
        WatchResponse first = opening != null ? opening : read();
        opening = null;
        if (first == null) {
            return null;
        }
        WatchResponse.Builder event = first.toBuilder();
        while (event.getMore()) {
            WatchResponse part = read();
            assertThat(part.toBuilder().clearJson().clearNodes().clearMore().build())
                    .isEqualTo(WatchResponse.getDefaultInstance());
            event.setJson(event.getJson().concat(part.getJson()))
                    .addAllNodes(part.getNodesList())
                    .setMore(part.getMore());
        }
        return event.build();
    }

    @Override
    public void close() {
        call.cancel("done", null);
    }

    private WatchResponse read() {
        try {
            return call.read();
        } catch (StatusException e) {
            throw Refused.of(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }
}
