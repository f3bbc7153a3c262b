package dev.rootset.service.behaviour;

/** The ways that a request can travel. */
public enum Transport {
    REST,
    GRPC,
    /** Also gRPC, but with every graph in a stream. */
    GRPC_STREAMS
}
