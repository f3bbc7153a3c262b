package dev.rootset.service.container;

import static org.awaitility.Awaitility.await;

import dev.rootset.service.Http;
import dev.rootset.v1.RootsetGrpc;
import io.grpc.Channel;
import io.grpc.Metadata;
import io.grpc.stub.MetadataUtils;
import java.io.UncheckedIOException;
import java.net.URI;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.wait.strategy.Wait;
import org.testcontainers.utility.DockerImageName;

/** The image under test. {@code start} returns once its entry point runs; {@link #awaitReady} waits for the server. */
final class RootsetContainer extends GenericContainer<RootsetContainer> {
    static final String IMAGE_PROPERTY = "rootset.image";
    static final String WHY_SKIPPED = "needs a container engine and the built image: run scripts/test-containers";
    static final String TOKEN = "token-of-the-container-tests";
    static final Duration PATIENCE = Duration.ofMinutes(4);

    RootsetContainer(long memoryMib) {
        super(DockerImageName.parse(System.getProperty(IMAGE_PROPERTY)));
        withExposedPorts(8080, 9090);
        withImagePullPolicy(image -> false);
        withCreateContainerCmdModifier(create -> Objects.requireNonNull(create.getHostConfig())
                .withMemory(memoryMib << 20)
                .withMemorySwap(memoryMib << 20));
        waitingFor(Wait.forLogMessage("Memory limit .*\\n", 1).withStartupTimeout(PATIENCE));
    }

    RootsetContainer withAdminToken() {
        return withEnv("ROOTSET_TOKENS_0_SECRET", TOKEN).withEnv("ROOTSET_TOKENS_0_ACCESS", "admin");
    }

    Http anonymous() {
        return new Http(URI.create("http://" + getHost() + ":" + getMappedPort(8080)));
    }

    Http admin() {
        return anonymous().with("Authorization", "Bearer " + TOKEN);
    }

    static RootsetGrpc.RootsetBlockingStub grpc(Channel channel, String authorization) {
        var headers = new Metadata();
        headers.put(Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER), authorization);
        return RootsetGrpc.newBlockingStub(channel)
                .withInterceptors(MetadataUtils.newAttachHeadersInterceptor(headers));
    }

    /** Where other containers reach this one. */
    String address() {
        return getCurrentContainerInfo()
                .getNetworkSettings()
                .getNetworks()
                .values()
                .iterator()
                .next()
                .getIpAddress();
    }

    RootsetContainer awaitReady() {
        eventually(() -> anonymous().get("/actuator/health/readiness").status() == 200);
        return this;
    }

    /** Waits for a condition, through refused connections, and fails with the log if the container ends first. */
    void eventually(Callable<Boolean> condition) {
        await().atMost(PATIENCE)
                .pollInterval(Duration.ofMillis(500))
                .pollInSameThread()
                .ignoreException(UncheckedIOException.class)
                .until(() -> {
                    if (!isRunning()) {
                        throw new AssertionError("the container ended:\n" + getLogs());
                    }
                    return condition.call();
                });
    }

    void signal(String name) {
        getDockerClient().killContainerCmd(getContainerId()).withSignal(name).exec();
    }

    long awaitExit() {
        await().atMost(PATIENCE).until(() -> !isRunning());
        return getCurrentContainerInfo().getState().getExitCodeLong();
    }
}
