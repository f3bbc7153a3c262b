package dev.rootset.service.behaviour;

import dev.rootset.service.SharedServer;

/** The ways that a request can travel. */
public enum Transport {
    REST,
    REST_OVER_HTTP2,
    GRPC,
    /** Also gRPC, but with every graph in a stream. */
    GRPC_STREAMS;

    /** A client of the heap {@code default} on the {@link SharedServer}. */
    public Client client() {
        SharedServer server = SharedServer.get();
        return switch (this) {
            case REST -> new RestClient(server.http(), "default");
            case REST_OVER_HTTP2 -> new RestClient(server.http2(), "default");
            case GRPC, GRPC_STREAMS -> new GrpcClient(server.rpc(), "default", this == GRPC_STREAMS);
        };
    }
}
