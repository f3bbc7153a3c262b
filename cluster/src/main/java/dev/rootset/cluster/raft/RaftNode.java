package dev.rootset.cluster.raft;

import dev.rootset.cluster.wire.Endpoint;
import dev.rootset.store.file.DamagedFileException;
import java.io.IOException;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.conf.Parameters;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.grpc.GrpcConfigKeys;
import org.apache.ratis.grpc.GrpcTlsConfig;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.GroupManagementRequest;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.util.ExitUtils;
import org.apache.ratis.util.FileUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** This node's Ratis server, with its port and its groups. Groups are opened and closed by one thread at a time. */
public final class RaftNode implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(RaftNode.class);
    private static final Duration CLOSE_PATIENCE = Duration.ofSeconds(8);

    private final RaftConfig config;
    private final Path folder;
    private final RaftServer server;
    private final ClientId client = ClientId.randomId();
    private final Map<UUID, Applier> opening = new ConcurrentHashMap<>();
    private final Map<UUID, Replica> replicas = new ConcurrentHashMap<>();

    /** @param folder where each group gets a folder named by its id */
    public RaftNode(RaftConfig config, Path folder, @Nullable GrpcTlsConfig tls, Endpoint endpoint) throws IOException {
        this.config = config;
        this.folder = folder;
        Parameters parameters = new Parameters();
        if (tls != null) {
            GrpcConfigKeys.TLS.setConf(parameters, tls);
        }
        GrpcConfigKeys.Server.setServicesCustomizer(parameters, (builder, _) -> {
            endpoint.addTo(builder);
            // Pings end the calls of a node that vanished, and with them the reads that they hold open.
            return builder.keepAliveTime(30, TimeUnit.SECONDS).intercept(new Addressee(config.self()));
        });
        // Ratis would open every folder that it finds, with no first members and before it listens. So it finds none.
        RaftProperties properties = config.toProperties();
        RaftServerConfigKeys.setStorageDir(
                properties, List.of(folder.resolve("none").toFile()));
        server = RaftServer.newBuilder()
                .setServerId(config.self().peerId())
                .setProperties(properties)
                .setParameters(parameters)
                .setStateMachineRegistry(group -> Objects.requireNonNull(opening.get(group.getUuid())))
                .build();
        RaftServerConfigKeys.setStorageDir(server.getProperties(), List.of(folder.toFile()));
    }

    public void start() throws IOException {
        // Ratis meets a port that is taken with System.exit.
        try (ServerSocket probe = new ServerSocket()) {
            probe.setReuseAddress(true);
            probe.bind(config.listenOn());
        } catch (IOException e) {
            throw new IOException("cannot listen for other nodes on " + config.listenOn() + ": " + e.getMessage(), e);
        }
        ExitUtils.disableSystemExit();
        server.start();
    }

    public @Nullable Replica replica(UUID group) {
        return replicas.get(group);
    }

    /**
     * Opens a group from its folder, or begins it.
     *
     * @param founders its first voters. A member that is not among them waits until the leader takes it in.
     */
    public void open(UUID group, String name, List<Member> founders, Tenant tenant) throws IOException {
        List<Member> known = founders.contains(config.self()) ? founders : List.of();
        RaftGroup members = RaftGroup.valueOf(
                RaftGroupId.valueOf(group), known.stream().map(Member::peer).toList());
        Applier applier = new Applier(name, tenant, config);
        opening.put(group, applier);
        try {
            server.groupManagement(GroupManagementRequest.newAdd(client, server.getId(), 0, members, false));
        } catch (IOException | RuntimeException e) {
            applier.abandon();
            throw new IOException(folder.resolve(group.toString()) + ": " + rootCause(e), e);
        } finally {
            opening.remove(group);
        }
        replicas.put(group, new Replica(name, applier, config));
    }

    /** Closes a group, if it is open, and keeps its folder. */
    public void close(UUID group) {
        closeAll(List.of(group));
    }

    /** Closes a group and deletes its folder. */
    public void delete(UUID group) throws IOException {
        close(group);
        Path files = folder.resolve(group.toString());
        if (Files.exists(files)) {
            FileUtils.deleteFully(files);
        }
    }

    /** The groups that have folders. */
    public List<UUID> stored() throws IOException {
        return config.disk().list(folder).stream()
                .filter(name -> name.matches("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}"))
                .map(UUID::fromString)
                .toList();
    }

    /**
     * Drops Ratis's connections to a silent node. It has no keep-alive, so one to a machine that vanished would last for
     * many minutes, and a refused one backs off for up to two. Takes a few seconds.
     */
    public void reconnect(String node) {
        replicas.values().stream()
                .flatMap(replica -> replica.members().stream())
                .filter(member -> member.node().equals(node))
                .distinct()
                .forEach(member -> server.getServerRpc().handleException(member.peerId(), new IOException(), true));
    }

    @Override
    public void close() throws IOException {
        // The server would close its connections first, and wait for the groups' streams on them to time out.
        closeAll(List.copyOf(replicas.keySet()));
        server.close();
    }

    /** Ratis waits for up to a day for a group's threads, but gives up at an interrupt. */
    private void closeAll(List<UUID> groups) {
        List<Thread> closers = groups.stream()
                .map(group -> Thread.ofPlatform()
                        .daemon()
                        .name("rootset-close-" + group)
                        .start(() -> remove(group)))
                .toList();
        long deadline = System.nanoTime() + CLOSE_PATIENCE.toNanos();
        try {
            for (Thread closer : closers) {
                if (!closer.join(Duration.ofNanos(deadline - System.nanoTime()))) {
                    LOG.error("{} is stuck in {}", closer.getName(), Arrays.toString(closer.getStackTrace()));
                    closer.interrupt();
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void remove(UUID group) {
        Replica replica = replicas.remove(group);
        if (replica == null) {
            return;
        }
        replica.beginClosing();
        try {
            server.groupManagement(GroupManagementRequest.newRemove(
                    client, server.getId(), 0, RaftGroupId.valueOf(group), false, false));
        } catch (IOException e) {
            LOG.warn("Cannot close the group {}", group, e);
        }
    }

    private static Throwable rootCause(Throwable failure) {
        Throwable cause = failure.getCause();
        return cause == null || failure instanceof DamagedFileException ? failure : rootCause(cause);
    }
}
