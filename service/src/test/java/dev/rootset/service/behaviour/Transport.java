package dev.rootset.service.behaviour;

import dev.rootset.service.SharedServer;

/** The ways that a request can travel. */
public enum Transport {
    REST,
    GRPC,
    /** Also gRPC, but with every graph in a stream. */
    GRPC_STREAMS;

    /** A client of the heap {@code default} on the {@link SharedServer}. */
    public Client client() {
        SharedServer server = SharedServer.get();
        return this == REST
                ? new RestClient(server.host(), server.httpPort())
                : new GrpcClient(server.rpc(), "default", this == GRPC_STREAMS);
    }
}
