package dev.rootset.service.cluster;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.rootset.service.ServerProcess;
import dev.rootset.service.cluster.Nodes.Wiring;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;
import org.opentest4j.TestAbortedException;
import org.springframework.util.FileSystemUtils;

/**
 * Gives the tests of one class the same {@link Nodes}, all running and ready, since starting them takes longer than
 * most tests do. A test that fails leaves their folders and logs in {@code target/clusters}, and the next gets new nodes.
 */
final class SharedCluster implements BeforeEachCallback, AfterEachCallback, AfterAllCallback, ParameterResolver {
    /** What is done to the nodes before they first start. */
    interface Preparation {
        void prepare(Nodes nodes) throws IOException, InterruptedException;
    }

    private final Wiring wiring;
    private final Preparation preparation;
    private final String[] flags;
    private Path folder;
    private Nodes nodes;

    SharedCluster(Wiring wiring, String... flags) {
        this(wiring, _ -> {}, flags);
    }

    SharedCluster(Wiring wiring, Preparation preparation, String... flags) {
        this.wiring = wiring;
        this.preparation = preparation;
        this.flags = flags;
    }

    @Override
    public void beforeEach(ExtensionContext context) throws IOException, InterruptedException {
        if (nodes == null) {
            assumeTrue(
                    wiring == Wiring.DIRECT || Network.isPossible(),
                    "this system has no loopback addresses but 127.0.0.1");
            Path parent = Files.createDirectories(ServerProcess.CHECKOUT.resolve("service/target/clusters"));
            folder = Files.createTempDirectory(
                    parent, context.getRequiredTestClass().getSimpleName());
            nodes = new Nodes(folder, wiring, flags);
            preparation.prepare(nodes);
        }
        nodes.startAll();
        Nodes.await().until(() -> nodes.status(nodes.members().getFirst()), Status::isWhole);
    }

    @Override
    public void afterEach(ExtensionContext context) throws IOException {
        Throwable thrown = context.getExecutionException().orElse(null);
        if (thrown instanceof TestAbortedException) {
            afterAll(context);
        } else if (thrown != null && nodes != null) {
            System.out.println("The nodes of " + context.getDisplayName() + " are left in " + folder);
            closeNodes();
        }
    }

    @Override
    public void afterAll(ExtensionContext context) throws IOException {
        if (nodes != null) {
            closeNodes();
            FileSystemUtils.deleteRecursively(folder);
        }
    }

    @Override
    public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
        return parameter.getParameter().getType() == Nodes.class;
    }

    @Override
    public Nodes resolveParameter(ParameterContext parameter, ExtensionContext context) {
        return nodes;
    }

    private void closeNodes() throws IOException {
        Nodes closing = nodes;
        nodes = null;
        closing.close();
    }
}
