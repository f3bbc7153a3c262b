package dev.rootset.cluster;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;

/** Keeps a folder, with its empty folders too, as one zip file. */
final class Archives {
    private Archives() {}

    static void pack(Path folder, Path archive) throws IOException {
        try (FileSystem zip = FileSystems.newFileSystem(archive, Map.of("create", true))) {
            copyContents(folder, zip.getPath("/"));
        }
    }

    static void unpack(Path archive, Path folder) throws IOException {
        try (FileSystem zip = FileSystems.newFileSystem(archive)) {
            copyContents(zip.getPath("/"), folder);
        }
    }

    private static void copyContents(Path from, Path to) throws IOException {
        try (Stream<Path> paths = Files.walk(from)) {
            for (Path path : paths.skip(1).toList()) {
                Files.copy(path, to.resolve(from.relativize(path).toString()));
            }
        }
    }
}
