package dev.rootset.cluster.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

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
        try (NodeFolder folder = open("host:1")) {
            self = folder.self();
            catalog = Catalog.empty(List.of(self)).without("x");
            folder.adopt(catalog);
            Files.createDirectory(folder.groups().resolve(catalog.cluster().toString()));
        }
    }

    @Test
    void aNodeRemembersItselfAndTakesOnlyNewerCatalogsOfItsCluster() throws IOException {
        try (NodeFolder folder = open("host:1")) {
            assertThat(folder.self()).isEqualTo(self);
            assertThat(folder.catalog()).isEqualTo(catalog);
            assertThat(folder.adopt(new Catalog(0, catalog.own(), List.of()))).isFalse();
            assertThat(folder.adopt(new Catalog(9, Catalog.empty(List.of(self)).own(), List.of())))
                    .isFalse();
            assertThat(folder.adopt(catalog.without("y"))).isTrue();
        }
    }

    @Test
    void aFolderServesOneAddress() {
        assertThatIOException().isThrownBy(() -> open("host:2")).withMessageContaining("n1=host:1, not n1=host:2");
    }

    @ParameterizedTest
    @ValueSource(strings = {"member", "catalog"})
    void aFolderThatLostOrDamagedAFileIsRefused(String name) throws IOException {
        Path file = path.resolve(name);
        byte[] bytes = Files.readAllBytes(file);
        bytes[bytes.length - 1] ^= 1;
        Files.write(file, bytes);
        assertThatIOException().isThrownBy(() -> open("host:1")).withMessageContaining(name + " is damaged");
        Files.delete(file);
        assertThatIOException().isThrownBy(() -> open("host:1")).withMessageContaining("lost its file '" + name);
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

        assertThatIOException().isThrownBy(() -> open("host:1")).withMessageContainingAll(name, "from a newer Rootset");
    }

    private NodeFolder open(String address) throws IOException {
        return new NodeFolder(new SystemDisk(), path, "n1", address);
    }
}
