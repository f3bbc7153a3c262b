package dev.rootset.cluster;

import dev.rootset.store.HeapOptions;
import java.net.InetAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import javax.net.ssl.KeyManager;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;

/**
 * How to start a node. A wrong value is an {@link IllegalArgumentException} that names it.
 *
 * @param node this node's name
 * @param peers each node's {@code host:port} by its name, this one's included: all the nodes of a new cluster, or any of
 *     one that has formed
 * @param bindAddress where to listen, on the port that {@code peers} gives
 * @param tls null for connections that are neither encrypted nor authenticated
 * @param replicas on how many nodes a new heap lives, if there are so many
 * @param electionTimeout how long a follower goes without word from its leader, at most, before it calls an election.
 *     Waits for other nodes are multiples of it.
 */
public record ClusterConfig(
        String node,
        SortedMap<String, String> peers,
        InetAddress bindAddress,
        @Nullable Tls tls,
        int replicas,
        Duration electionTimeout,
        Storage storage) {

    private static final Pattern NODE_NAME = Pattern.compile("[a-z0-9][a-z0-9.-]{0,62}");
    private static final Duration SHORTEST_TIMEOUT = Duration.ofMillis(100);
    private static final Duration LONGEST_TIMEOUT = Duration.ofMinutes(1);

    /** This node's certificate, and who may sign the others'. Both ends of each connection are checked. */
    public record Tls(KeyManager keys, TrustManager trust) {}

    /**
     * How heaps are kept.
     *
     * @param defaultCollector the collector of a new cluster's default heap, and of new heaps that name none
     * @param defaultMaxBytes the limit of that default heap, and of new heaps that give none
     * @param memoryBudgetBytes what the limits of one node's heaps may add up to, or 0 for no bound
     * @param checkpointBytes how much log calls for a checkpoint, unless the last one was larger
     */
    public record Storage(
            Path dataDir,
            String defaultCollector,
            long defaultMaxBytes,
            long memoryBudgetBytes,
            long checkpointBytes,
            HeapOptions options) {
        public static final long CHECKPOINT_BYTES = 32L << 20;
    }

    public ClusterConfig {
        peers = Collections.unmodifiableSortedMap(new TreeMap<>(peers));
        require(peers.containsKey(node), "the node '" + node + "' is not among the peers " + peers.keySet());
        require(
                new HashSet<>(peers.values()).size() == peers.size(),
                "two of the peers " + peers + " share an address");
        require(replicas >= 1, "replicas is " + replicas + ", but must be 1 or more");
        require(
                electionTimeout.compareTo(SHORTEST_TIMEOUT) >= 0 && electionTimeout.compareTo(LONGEST_TIMEOUT) <= 0,
                "the election timeout is " + electionTimeout.toMillis() + " ms, but must be from 100 ms to a minute");
    }

    /** Reads entries of the form {@code name=host:port}, and resolves no host. */
    public static SortedMap<String, String> parsePeers(List<String> entries) {
        SortedMap<String, String> peers = new TreeMap<>();
        for (String entry : entries) {
            String[] parts = entry.strip().split("=", 2);
            require(parts.length == 2 && portOf(parts[1]) > 0, "the peer '" + entry + "' is not name=host:port");
            require(
                    NODE_NAME.matcher(parts[0]).matches(),
                    "'" + parts[0] + "' is no node name: use 1 to 63 of a-z, 0-9, '.' and '-'");
            require(peers.put(parts[0], parts[1]) == null, "the peer '" + parts[0] + "' is listed twice");
        }
        return peers;
    }

    int port() {
        return portOf(Objects.requireNonNull(peers.get(node)));
    }

    /** The port of {@code host:port}. It is not positive unless the text is exactly a host and a port. */
    private static int portOf(String address) {
        try {
            URI parsed = new URI("//" + address);
            return address.equals(parsed.getHost() + ":" + parsed.getPort()) && parsed.getPort() <= 0xffff
                    ? parsed.getPort()
                    : -1;
        } catch (URISyntaxException e) {
            return -1;
        }
    }

    private static void require(boolean condition, String fault) {
        if (!condition) {
            throw new IllegalArgumentException(fault);
        }
    }
}
