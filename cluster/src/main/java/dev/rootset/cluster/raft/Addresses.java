package dev.rootset.cluster.raft;

import java.io.IOException;
import java.lang.reflect.Field;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.RaftServerRpcWithProxy;
import org.apache.ratis.util.PeerProxyMap;
import org.apache.ratis.util.function.CheckedFunction;

/**
 * Makes Ratis connect to where a member is now. Ratis takes a member's address from the first configuration that names
 * it, and has no public way to change that, so the function with which it makes its connections is wrapped.
 */
final class Addresses {
    private Addresses() {}

    @SuppressWarnings("unchecked") // The field is declared so.
    static void resolveThrough(Network network, RaftServer server) {
        PeerProxyMap<?> connections = ((RaftServerRpcWithProxy<?, ?>) server.getServerRpc()).getProxies();
        try {
            Field field = PeerProxyMap.class.getDeclaredField("createProxy");
            field.setAccessible(true);
            var connect = (CheckedFunction<RaftPeer, Object, IOException>) field.get(connections);
            CheckedFunction<RaftPeer, Object, IOException> resolved =
                    peer -> connect.apply(Member.of(peer.getId()).peer(network));
            field.set(connections, resolved);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("this version of Ratis makes its connections in another way", e);
        }
    }
}
