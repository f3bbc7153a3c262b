package dev.rootset.service.grpc.call;

import dev.rootset.service.access.Exposure;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;

/**
 * Keeps web pages away from a server that has no tokens. A page whose own name was made to resolve to this machine
 * still shows that name as the authority.
 */
public final class LocalAuthority implements ServerInterceptor {
    private final Exposure exposure;

    public LocalAuthority(Exposure exposure) {
        this.exposure = exposure;
    }

    @Override
    public <Q, A> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
        String authority = call.getAuthority();
        if (exposure.serves(authority == null ? "" : authority)) {
            return next.startCall(call, headers);
        }
        Statuses.close(
                call,
                new StoreException(
                        ErrorCode.FORBIDDEN,
                        "the authority '" + authority
                                + "' is not local; set rootset.tokens to serve it, or rootset.insecure=true"));
        return new ServerCall.Listener<>() {};
    }
}
