package dev.rootset.service.cluster;

import dev.rootset.cluster.ClusterConfig;
import dev.rootset.cluster.ClusterStore;
import dev.rootset.service.heaps.StoreConfiguration;
import dev.rootset.service.settings.ClusterSettings;
import dev.rootset.service.settings.Settings;
import dev.rootset.service.settings.SettingsException;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.local.Durability;
import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.ssl.NoSuchSslBundleException;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.util.unit.DataSize;

/** The store of a node of a cluster. */
@Configuration(proxyBeanMethods = false)
@Conditional(StoreConfiguration.Clustered.class)
final class ClusterConfiguration {
    private static final Logger LOG = LoggerFactory.getLogger(ClusterConfiguration.class);

    @Bean
    ClusterConfig clusterConfig(ClusterSettings cluster, Settings settings, HeapOptions options, SslBundles bundles) {
        if (settings.durability() != Durability.FSYNC) {
            throw new SettingsException(
                    "rootset.durability is " + settings.durability()
                            + ", but Raft is safe only if nodes keep their word.",
                    "In a cluster, leave rootset.durability at fsync.");
        }
        DataSize budget = settings.memoryBudget();
        ClusterConfig.Storage storage = new ClusterConfig.Storage(
                Path.of(settings.dataDir()),
                settings.defaultHeap().collector(),
                settings.defaultHeap().maxBytes().toBytes(),
                budget == null ? 0 : budget.toBytes(),
                ClusterConfig.Storage.CHECKPOINT_BYTES,
                options);
        ClusterConfig.Tls tls = tls(cluster.sslBundle(), bundles);
        try {
            return new ClusterConfig(
                    cluster.node(),
                    ClusterConfig.parsePeers(cluster.peers()),
                    bindAddress(cluster.address(), tls != null, settings.insecure()),
                    tls,
                    cluster.replicas(),
                    cluster.electionTimeout(),
                    storage);
        } catch (IllegalArgumentException e) {
            throw new SettingsException(
                    e,
                    "Check rootset.cluster.*: peers lists name=host:port for every node, and node is one of those names.");
        }
    }

    @Bean
    ClusterStore clusterStore(ClusterConfig config) {
        try {
            return ClusterStore.open(config);
        } catch (IOException e) {
            throw new SettingsException(e, "Mend that, or check rootset.data-dir and rootset.cluster.*.");
        } catch (IllegalArgumentException e) {
            throw new SettingsException(e, "Check rootset.default-heap.* and rootset.memory-budget.");
        }
    }

    /**
     * The address on which to listen for other nodes. Tokens do not guard this port: whoever is let in may read and
     * change every heap.
     */
    private static InetAddress bindAddress(String address, boolean authenticated, boolean insecure) {
        InetAddress resolved;
        try {
            // To a server, no address means every address; to getByName it means loopback.
            resolved = InetAddress.getByName(address.isBlank() ? "0.0.0.0" : address);
        } catch (UnknownHostException e) {
            throw new SettingsException(e, "Set rootset.cluster.address to an address of this machine.");
        }
        if (!authenticated && !resolved.isLoopbackAddress()) {
            if (!insecure) {
                throw new SettingsException(
                        "rootset.cluster.address is '" + address
                                + "', which is not a loopback address, and nodes are not authenticated.",
                        "Set rootset.cluster.ssl-bundle, or set rootset.insecure=true to let anyone who can reach the"
                                + " port read and change everything.");
            }
            LOG.warn(
                    "rootset.cluster.address is '{}' without TLS: whoever reaches the port may do everything", address);
        }
        return resolved;
    }

    private static ClusterConfig.@Nullable Tls tls(@Nullable String name, SslBundles bundles) {
        if (name == null || name.isBlank()) {
            return null;
        }
        String remedy = "Give the bundle '" + name + "' a keystore and a truststore under spring.ssl.bundle.";
        SslBundle bundle;
        try {
            bundle = bundles.getBundle(name);
        } catch (NoSuchSslBundleException e) {
            throw new SettingsException(e, remedy);
        }
        // With no trust store, a certificate from any public authority would make its holder a member.
        if (bundle.getStores().getKeyStore() == null || bundle.getStores().getTrustStore() == null) {
            throw new SettingsException("rootset.cluster.ssl-bundle lacks a keystore or a truststore.", remedy);
        }
        return new ClusterConfig.Tls(
                bundle.getManagers().getKeyManagers()[0], bundle.getManagers().getTrustManagers()[0]);
    }
}
