package dev.rootset.cluster.raft;

import dev.rootset.store.file.DamagedFileException;
import dev.rootset.store.file.Faults;
import java.io.IOException;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.ratis.conf.Parameters;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.grpc.GrpcConfigKeys;
import org.apache.ratis.grpc.GrpcTlsConfig;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.GroupManagementRequest;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.thirdparty.io.grpc.netty.NettyServerBuilder;
import org.apache.ratis.util.ExitUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** This node's Ratis server, with its port and its groups. Each group is opened and closed by one thread at a time. */
public final class RaftNode implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(RaftNode.class);
    private static final Duration CLOSE_PATIENCE = Duration.ofSeconds(8);

    private final RaftConfig config;
    private final ReplicaFolders folders;
    private final Network network;
    private final RaftServer server;
    private final ClientId client = ClientId.randomId();
    private final Map<UUID, Applier> opening = new ConcurrentHashMap<>();
    private final Map<UUID, Replica> replicas = new ConcurrentHashMap<>();

    static {
        // Ratis installs a handler that ends the process for any exception on any thread, or only claims to.
        Thread.UncaughtExceptionHandler own = Thread.getDefaultUncaughtExceptionHandler();
        ExitUtils.disableSystemExit();
        Thread.setDefaultUncaughtExceptionHandler(own);
    }

    /** @param services adds what else is served on the port */
    public RaftNode(
            RaftConfig config,
            ReplicaFolders folders,
            @Nullable GrpcTlsConfig tls,
            Network network,
            Consumer<NettyServerBuilder> services)
            throws IOException {
        this.config = config;
        this.folders = folders;
        this.network = network;
        Parameters parameters = new Parameters();
        if (tls != null) {
            GrpcConfigKeys.TLS.setConf(parameters, tls);
        }
        GrpcConfigKeys.Server.setServicesCustomizer(parameters, (builder, _) -> {
            services.accept(builder);
            // Pings end the calls of a node that vanished, and with them the reads that they hold open.
            return builder.keepAliveTime(30, TimeUnit.SECONDS)
                    .intercept(new RaftInterceptor(config.self(), replicas::get));
        });
        // Ratis would open every folder that it finds, with no first members and before it listens. So it finds none.
        RaftProperties properties = config.toProperties();
        RaftServerConfigKeys.setStorageDir(
                properties, List.of(folders.groups().resolve("none").toFile()));
        server = RaftServer.newBuilder()
                .setServerId(config.self().peerId())
                .setProperties(properties)
                .setParameters(parameters)
                .setStateMachineRegistry(group -> Objects.requireNonNull(opening.get(group.getUuid())))
                .build();
        RaftServerConfigKeys.setStorageDir(
                server.getProperties(), List.of(folders.groups().toFile()));
        Addresses.resolveThrough(network, server);
    }

    public void start() throws IOException {
        // Ratis meets a port that is taken with System.exit.
        try (ServerSocket probe = new ServerSocket()) {
            probe.setReuseAddress(true);
            probe.bind(config.listenOn());
        } catch (IOException e) {
            throw new IOException("cannot listen for other nodes on " + config.listenOn() + ": " + e.getMessage(), e);
        }
        server.start();
    }

    /** The replicas that are open now, by group. */
    public Map<UUID, Replica> replicas() {
        return Map.copyOf(replicas);
    }

    public @Nullable Replica replica(UUID group) {
        return replicas.get(group);
    }

    /**
     * Opens a group from its folder, which must have been {@linkplain ReplicaFolders#recover recovered}.
     *
     * @param founders its first voters. A member that is not among them waits until the leader takes it in.
     */
    public void open(UUID group, String name, List<Member> founders, Tenant tenant) throws IOException {
        ReplicaFolder folder = folders.folderOf(group);
        long admittedAt = folder.admittedAt();
        boolean founder = founders.contains(config.self()) && admittedAt == Admission.NOT_NEEDED.index();
        List<RaftPeer> known =
                founder ? founders.stream().map(member -> member.peer(network)).toList() : List.of();
        RaftGroup members = RaftGroup.valueOf(RaftGroupId.valueOf(group), known);
        Applier applier = new Applier(name, tenant, folder, config, network);
        opening.put(group, applier);
        try {
            applier.load();
            server.groupManagement(GroupManagementRequest.newAdd(client, server.getId(), 0, members, false));
        } catch (IOException | RuntimeException e) {
            applier.abandon();
            throw new IOException(folder.root() + ": " + Faults.describe(rootCause(e)), e);
        } finally {
            opening.remove(group);
        }
        replicas.put(group, new Replica(name, applier, folder, admittedAt, config, network));
    }

    /** Closes a group, if it is open, and keeps its folder. */
    public void close(UUID group) {
        closeAll(List.of(group));
    }

    /**
     * Drops Ratis's connections to a node that is silent or has moved. It has no keep-alive, so one to a machine that vanished would last for
     * many minutes, and a refused one backs off for up to two. Takes a few seconds.
     */
    public void reconnect(String node) {
        replicas.values().stream()
                .flatMap(replica -> replica.voters().stream())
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

    /**
     * Closes the groups in parallel, and interrupts any that is stuck. Ratis waits for up to a day for a group's
     * threads, but gives up at an interrupt.
     */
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
