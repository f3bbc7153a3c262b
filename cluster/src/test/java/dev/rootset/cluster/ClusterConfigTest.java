package dev.rootset.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.rootset.store.local.LocalStore;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClusterConfigTest {
    @TempDir
    Path folder;

    @Test
    void peersNeedNotResolve() {
        assertThat(ClusterConfig.parsePeers(List.of("r-1=r-1.r.invalid:7070", " r-0=[::1]:1 ")))
                .containsExactly(Map.entry("r-0", "[::1]:1"), Map.entry("r-1", "r-1.r.invalid:7070"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"a", "a=host", "a=host:0", "a=host:65536", "a=:7", "a=host:7/x", "a=u@host:7", "a=http://h:7"})
    void aMalformedPeerIsQuoted(String entry) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> ClusterConfig.parsePeers(List.of(entry)))
                .withMessageContaining("'" + entry + "'");
    }

    @Test
    void namesAreCheckedAndUnique() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> ClusterConfig.parsePeers(List.of("a_b=host:7")))
                .withMessageContaining("no node name");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> ClusterConfig.parsePeers(List.of("a=host:7", "a=host:8")))
                .withMessageContaining("twice");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> new TestCluster(folder, 2).config("n3", null))
                .withMessage("the node 'n3' is not among the peers [n1, n2]");
    }

    @Test
    void aSingleNodesFolderIsRefused() throws Exception {
        ClusterConfig config = new TestCluster(folder, 2).config("n1", null);
        try (LocalStore single =
                LocalStore.open(LocalStore.Config.of(config.storage().dataDir()))) {
            single.awaitReady();
        }
        assertThatIOException()
                .isThrownBy(() -> ClusterStore.open(config))
                .withMessageContaining("restore their backups");
    }

    @Test
    void aTakenPortIsAnErrorNotAnExit() throws Exception {
        ClusterConfig config = new TestCluster(folder, 2).config("n1", null);
        try (var _ = new ServerSocket(config.port(), 1, InetAddress.getLoopbackAddress())) {
            assertThatIOException()
                    .isThrownBy(() -> ClusterStore.open(config))
                    .withMessageContaining(":" + config.port());
        }
    }
}
