package dev.rootset.service.settings;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The {@code rootset.cluster.*} properties.
 *
 * @param node this node's name
 * @param peers {@code name=host:port} for this node, and for all others of a new cluster or any of one that has formed
 * @param address where to listen for the other nodes
 * @param sslBundle the SSL bundle whose key and trust store secure all traffic between nodes
 * @param replicas on how many nodes a new heap lives
 * @param electionTimeout how long followers go without word from their leader, at most, before they call an election
 */
@ConfigurationProperties("rootset.cluster")
public record ClusterSettings(
        @DefaultValue("") String node,
        @DefaultValue List<String> peers,
        @DefaultValue("127.0.0.1") String address,
        @Nullable String sslBundle,
        @DefaultValue("3") int replicas,
        @DefaultValue("1s") Duration electionTimeout) {}
