package dev.rootset.store.file;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HexFormat;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;

/**
 * A file system in memory that promises as little as POSIX does. When the power goes, each unsynced sector and each
 * unsynced change of a name is kept or lost on its own. A failed sync forgets that the sectors were dirty, as Linux does.
 */
public final class SimulatedDisk implements Disk {
    private static final int SECTOR_BYTES = 512;

    private final Folder root;
    private Watcher watcher = _ -> {};
    private long capacityBytes = Long.MAX_VALUE;
    private int openFiles;

    /** What a watcher hears of. */
    public enum Op {
        CREATE,
        WRITE,
        TRUNCATE,
        SYNC,
        RENAME,
        DELETE,
        SYNC_FOLDER
    }

    /** Called before each change, with the disk held still. By throwing it makes the change fail. */
    public interface Watcher {
        void before(Op op) throws IOException;
    }

    /** What becomes of unsynced changes. */
    public enum Loss {
        ALL,
        SOME,
        SOME_WITH_NOISE
    }

    public SimulatedDisk() {
        this(new Folder());
    }

    private SimulatedDisk(Folder root) {
        this.root = root;
    }

    public synchronized void watch(Watcher newWatcher) {
        watcher = newWatcher;
    }

    /** Lets the files grow by this much at most. */
    public synchronized void leaveFree(long bytes) {
        capacityBytes = bytes == Long.MAX_VALUE ? bytes : usedBytes() + bytes;
    }

    public synchronized long usedBytes() {
        return files().values().stream().mapToLong(file -> file.size).sum();
    }

    public synchronized int openFiles() {
        return openFiles;
    }

    /** The disk that the machine would find if it lost power now. */
    public synchronized SimulatedDisk afterPowerLoss(Loss loss, Random random) {
        return new SimulatedDisk(root.afterPowerLoss(loss, random));
    }

    /** The disk that the next process would find if this one were killed now; what is unsynced stays so. */
    public synchronized SimulatedDisk afterKill() {
        return new SimulatedDisk((Folder) root.copy(new IdentityHashMap<>()));
    }

    /** Every file's bytes, in hexadecimal. */
    public synchronized Map<Path, String> contents() {
        Map<Path, String> contents = new TreeMap<>();
        files().forEach((path, file) -> contents.put(path, HexFormat.of().formatHex(file.bytes, 0, file.size)));
        return contents;
    }

    public synchronized List<Path> paths() {
        return List.copyOf(files().keySet());
    }

    public synchronized byte[] bytesOf(Path path) throws IOException {
        File file = file(path);
        return Arrays.copyOf(file.bytes, file.size);
    }

    /** Changes a byte, as a failing medium would. */
    public synchronized void flip(Path path, int offset, int bits) throws IOException {
        File file = file(path);
        file.bytes[offset] = (byte) (file.bytes[offset] ^ bits);
        if (offset < file.durable.length) {
            file.durable[offset] = file.bytes[offset];
        }
    }

    @Override
    public synchronized DiskFile create(Path path) throws IOException {
        watcher.before(Op.CREATE);
        File file = new File();
        parent(path).change(new Change(null, name(path), file));
        return new Handle(file);
    }

    @Override
    public synchronized DiskFile openForReading(Path path) throws IOException {
        return new Handle(file(path));
    }

    @Override
    public synchronized DiskFile openForWriting(Path path) throws IOException {
        return new Handle(file(path));
    }

    @Override
    public synchronized boolean isFolder(Path path) {
        return find(path) instanceof Folder;
    }

    @Override
    public synchronized List<String> list(Path path) throws IOException {
        return List.copyOf(folder(path).names.keySet());
    }

    @Override
    public synchronized void createFolder(Path path) throws IOException {
        watcher.before(Op.CREATE);
        if (find(path) != null) {
            throw new FileAlreadyExistsException(path.toString());
        }
        parent(path).change(new Change(null, name(path), new Folder()));
    }

    @Override
    public synchronized void rename(Path from, Path to) throws IOException {
        watcher.before(Op.RENAME);
        if (find(from) == null) {
            throw new NoSuchFileException(from.toString());
        }
        checkNoChildren(to);
        parent(from).change(new Change(name(from), name(to), find(from)));
    }

    @Override
    public synchronized void delete(Path path) throws IOException {
        watcher.before(Op.DELETE);
        checkNoChildren(path);
        if (find(path) != null) {
            parent(path).change(new Change(name(path), null, find(path)));
        }
    }

    @Override
    public synchronized void syncFolder(Path path) throws IOException {
        watcher.before(Op.SYNC_FOLDER);
        Folder folder = folder(path);
        folder.unsynced.forEach(change -> change.applyTo(folder.durableNames));
        folder.unsynced.clear();
    }

    @Override
    public Closeable lock(Path path) {
        return () -> {};
    }

    private void checkNoChildren(Path path) throws IOException {
        if (find(path) instanceof Folder folder && !folder.names.isEmpty()) {
            throw new DirectoryNotEmptyException(path.toString());
        }
    }

    private Node find(Path path) {
        Node node = root;
        for (Path name : path) {
            node = node instanceof Folder folder ? folder.names.get(name.toString()) : null;
        }
        return node;
    }

    private Folder folder(Path path) throws IOException {
        if (find(path) instanceof Folder folder) {
            return folder;
        }
        throw new NoSuchFileException(path.toString());
    }

    private File file(Path path) throws IOException {
        if (find(path) instanceof File file) {
            return file;
        }
        throw new NoSuchFileException(path.toString());
    }

    private Folder parent(Path path) throws IOException {
        return folder(path.getParent());
    }

    private static String name(Path path) {
        return path.getFileName().toString();
    }

    private Map<Path, File> files() {
        Map<Path, File> files = new TreeMap<>();
        root.collect(Path.of("/"), files);
        return files;
    }

    private sealed interface Node {
        Node afterPowerLoss(Loss loss, Random random);

        Node copy(IdentityHashMap<Node, Node> copies);
    }

    /** A name is taken away, given, or both at once. */
    private record Change(String from, String to, Node node) {
        void applyTo(Map<String, Node> names) {
            if (from != null) {
                names.remove(from, node);
            }
            if (to != null) {
                names.put(to, node);
            }
        }
    }

    private static final class Folder implements Node {
        final Map<String, Node> names = new TreeMap<>();
        final Map<String, Node> durableNames = new TreeMap<>();
        final List<Change> unsynced = new ArrayList<>();

        void change(Change change) {
            change.applyTo(names);
            unsynced.add(change);
        }

        void collect(Path path, Map<Path, File> files) {
            names.forEach((name, node) -> {
                switch (node) {
                    case File file -> files.put(path.resolve(name), file);
                    case Folder folder -> folder.collect(path.resolve(name), files);
                }
            });
        }

        @Override
        public Folder afterPowerLoss(Loss loss, Random random) {
            Folder after = new Folder();
            after.names.putAll(durableNames);
            for (Change change : unsynced) {
                if (loss != Loss.ALL && random.nextBoolean()) {
                    change.applyTo(after.names);
                }
            }
            after.names.replaceAll((_, node) -> node.afterPowerLoss(loss, random));
            after.durableNames.putAll(after.names);
            return after;
        }

        @Override
        public Node copy(IdentityHashMap<Node, Node> copies) {
            Folder copy = new Folder();
            names.forEach((name, node) -> copy.names.put(name, once(node, copies)));
            durableNames.forEach((name, node) -> copy.durableNames.put(name, once(node, copies)));
            unsynced.forEach(
                    change -> copy.unsynced.add(new Change(change.from, change.to, once(change.node, copies))));
            return copy;
        }

        private static Node once(Node node, IdentityHashMap<Node, Node> copies) {
            if (!copies.containsKey(node)) {
                copies.put(node, node.copy(copies));
            }
            return copies.get(node);
        }
    }

    private static final class File implements Node {
        final BitSet dirtySectors = new BitSet();
        byte[] bytes = new byte[0];
        int size;
        byte[] durable = new byte[0];

        void resize(int newSize) {
            if (newSize > bytes.length) {
                bytes = Arrays.copyOf(bytes, Math.max(newSize, 2 * bytes.length));
            } else if (newSize < size) {
                Arrays.fill(bytes, newSize, size, (byte) 0);
                dirty(newSize, size);
            }
            size = newSize;
        }

        void dirty(int from, int to) {
            if (from < to) {
                dirtySectors.set(from / SECTOR_BYTES, Math.ceilDiv(to, SECTOR_BYTES));
            }
        }

        void writeBack(byte[] medium, BooleanSupplier reaches) {
            dirtySectors.stream().forEach(sector -> {
                int from = sector * SECTOR_BYTES;
                int length = Math.min(SECTOR_BYTES, Math.min(medium.length, bytes.length) - from);
                if (length > 0 && reaches.getAsBoolean()) {
                    System.arraycopy(bytes, from, medium, from, length);
                }
            });
        }

        @Override
        public File afterPowerLoss(Loss loss, Random random) {
            File after = new File();
            after.bytes = durable.clone();
            if (loss != Loss.ALL) {
                int[] sizes = {durable.length, size, size, durable.length + (size - durable.length) / 2};
                after.bytes = Arrays.copyOf(durable, sizes[random.nextInt(sizes.length)]);
                writeBack(after.bytes, () -> random.nextInt(4) > 0);
            }
            if (loss == Loss.SOME_WITH_NOISE) {
                for (int i = 0; i < Math.min(after.bytes.length, size); i++) {
                    if (after.bytes[i] != bytes[i] && dirtySectors.get(i / SECTOR_BYTES)) {
                        after.bytes[i] = (byte) random.nextInt();
                    }
                }
            }
            after.size = after.bytes.length;
            after.durable = after.bytes.clone();
            return after;
        }

        @Override
        public Node copy(IdentityHashMap<Node, Node> copies) {
            File copy = new File();
            copy.dirtySectors.or(dirtySectors);
            copy.bytes = bytes.clone();
            copy.size = size;
            copy.durable = durable.clone();
            return copy;
        }
    }

    private final class Handle implements DiskFile {
        private final File file;
        private boolean closed;

        Handle(File file) {
            this.file = file;
            openFiles++;
        }

        @Override
        public int read(long offset, byte[] bytes, int from, int length) {
            synchronized (SimulatedDisk.this) {
                int count = (int) Math.min(length, file.size - offset);
                if (count <= 0) {
                    return -1;
                }
                System.arraycopy(file.bytes, (int) offset, bytes, from, count);
                return count;
            }
        }

        @Override
        public void write(long offset, byte[] bytes, int from, int length) throws IOException {
            synchronized (SimulatedDisk.this) {
                watcher.before(Op.WRITE);
                long room = capacityBytes == Long.MAX_VALUE
                        ? length
                        : file.size - offset + Math.max(0, capacityBytes - usedBytes());
                int count = Math.clamp(room, 0, length);
                if (count > 0) {
                    file.resize(Math.max(file.size, (int) offset + count));
                    System.arraycopy(bytes, from, file.bytes, (int) offset, count);
                    file.dirty((int) offset, (int) offset + count);
                }
                if (count < length) {
                    throw new IOException("No space left on device");
                }
            }
        }

        @Override
        public long sizeBytes() {
            synchronized (SimulatedDisk.this) {
                return file.size;
            }
        }

        @Override
        public void truncate(long sizeBytes) throws IOException {
            synchronized (SimulatedDisk.this) {
                watcher.before(Op.TRUNCATE);
                file.resize((int) sizeBytes);
            }
        }

        @Override
        public void sync() throws IOException {
            synchronized (SimulatedDisk.this) {
                try {
                    watcher.before(Op.SYNC);
                    if (file.durable.length != file.size) {
                        file.durable = Arrays.copyOf(file.durable, file.size);
                    }
                    file.writeBack(file.durable, () -> true);
                } finally {
                    file.dirtySectors.clear();
                }
            }
        }

        @Override
        public void close() {
            synchronized (SimulatedDisk.this) {
                openFiles -= closed ? 0 : 1;
                closed = true;
            }
        }
    }
}
