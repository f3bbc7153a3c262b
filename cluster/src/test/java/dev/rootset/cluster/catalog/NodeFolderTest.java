package dev.rootset.cluster.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.rootset.cluster.raft.Admission;
import dev.rootset.cluster.raft.Member;
import dev.rootset.store.file.FileHeader;
import dev.rootset.store.file.SystemDisk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NodeFolderTest {
    @TempDir
    Path path;

    private Member self;
    private Catalog catalog;

    @BeforeEach
    void found() throws IOException {
        try (NodeFolder folder = open()) {
            self = folder.self();
            catalog = Catalog.empty(2, List.of(self), List.of(new NodeEntry(self, "host:1", false)))
                    .without("x");
            folder.adopt(catalog);
            folder.store(_ -> "host:1");
            folder.replicas().begin(catalog.cluster(), Admission.NOT_NEEDED);
        }
    }

    @Test
    void aNodeRemembersItselfAndTakesOnlyNewerCatalogsOfItsCluster() throws IOException {
        try (NodeFolder folder = open()) {
            assertThat(folder.self()).isEqualTo(self);
            folder.adopt(new Catalog(0, 2, catalog.own(), List.of(), List.of(), List.of()));
            folder.adopt(foreign());
            assertThat(folder.catalog()).isEqualTo(catalog);
            folder.adopt(catalog.without("y"));
            assertThat(folder.catalog().version()).isEqualTo(2);
            assertThat(folder.storedCatalog()).isEqualTo(catalog);
        }
    }

    @Test
    void aFolderServesOneNode() {
        assertThatIOException()
                .isThrownBy(() -> new NodeFolder(new SystemDisk(), path, "n2"))
                .withMessageContaining("belongs to the node n1, not n2");
    }

    @Test
    void aDamagedMemberFileIsMadeGoodFromTheCatalogs() throws IOException {
        flipLastBit("member");
        try (NodeFolder folder = open()) {
            folder.store(_ -> "host:1");
        }
        Files.delete(path.resolve("catalog"));
        try (NodeFolder folder = open()) {
            assertThat(folder.self()).isEqualTo(self);
        }
    }

    @Test
    void aDamagedCatalogIsStoredAgainOnlyOnceItsLeaderHasConfirmedOne() throws IOException {
        flipLastBit("catalog");
        try (NodeFolder folder = open()) {
            assertThat(folder.isBlank()).isFalse();
            folder.adopt(foreign());
            assertThat(folder.catalog()).isNull();
            folder.adopt(catalog);
            folder.store(_ -> "host:1");
            assertThat(folder.storedCatalog()).isNull();
            folder.confirm();
            folder.store(_ -> "host:1");
            assertThat(folder.storedCatalog()).isEqualTo(catalog);
        }
    }

    @Test
    void aFolderThatLostBothFilesIsRefused() throws IOException {
        flipLastBit("member");
        Files.delete(path.resolve("catalog"));
        assertThatIOException().isThrownBy(this::open).withMessageContaining("lost its file 'member'");
    }

    @ParameterizedTest
    @ValueSource(strings = {"member", "catalog"})
    void aFolderOfANewerFormatIsRefusedAsSuch(String name) throws IOException {
        byte[] bytes = Files.readAllBytes(path.resolve(name));
        int checksumOffset = FileHeader.BYTES - Integer.BYTES;
        ByteBuffer header = ByteBuffer.wrap(bytes).putInt("ROOTSETS".length(), FileHeader.FORMAT + 1);
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, checksumOffset);
        header.putInt(checksumOffset, (int) crc.getValue());
        Files.write(path.resolve(name), bytes);

        assertThatIOException().isThrownBy(this::open).withMessageContainingAll(name, "from a newer Rootset");
    }

    private Catalog foreign() {
        return new Catalog(9, 2, Catalog.empty(2, List.of(self), List.of()).own(), List.of(), List.of(), List.of());
    }

    private void flipLastBit(String name) throws IOException {
        byte[] bytes = Files.readAllBytes(path.resolve(name));
        bytes[bytes.length - 1] ^= 1;
        Files.write(path.resolve(name), bytes);
    }

    private NodeFolder open() throws IOException {
        return new NodeFolder(new SystemDisk(), path, "n1");
    }
}
