package dev.rootset.cluster;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.raft.AwaitedEntry;
import dev.rootset.cluster.raft.Tenant;
import dev.rootset.cluster.wire.Codec;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoreException;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.journal.StateMachine;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** This node's part in the catalog's group. Each record, and each checkpoint, is one whole version. */
final class CatalogCopy implements Tenant, StateMachine {
    private static final Codec CATALOGS = Codec.of(Catalog.class);

    private final Node node;
    private final ReentrantLock changing = new ReentrantLock();
    private volatile @Nullable Journal journal;
    private volatile long term;

    CatalogCopy(Node node) {
        this.node = node;
    }

    /** The latest version. Only the leader knows it. */
    Catalog current() {
        journal().awaitCurrent();
        return node.catalog();
    }

    /** Commits what a function makes of the latest version, if that is a new one. */
    Registrar.Change change(Function<Catalog, Registrar.Change> function) {
        changing.lock();
        try {
            // Read first, so that the entry fails if another leader may have come between.
            long validatedIn = term;
            Catalog before = current();
            Registrar.Change change = function.apply(before);
            if (change.catalog().version() > before.version()) {
                Version entry = new Version(change.catalog());
                journal().append(validatedIn, entry);
                entry.await();
            }
            return change;
        } finally {
            changing.unlock();
        }
    }

    @Override
    public HeapSettings settings() {
        return node.catalog().own().settings();
    }

    @Override
    public void open(Journal opened) throws IOException {
        journal = opened;
        opened.start(this);
    }

    @Override
    public void close() {
        journal = null;
    }

    @Override
    public void restore(long position, InputStream checkpoint, long maxBytes) throws IOException {
        replay(position, checkpoint);
    }

    @Override
    public void replay(long position, InputStream record) throws IOException {
        node.adopt(CATALOGS.read(new DataInputStream(record), Catalog.class));
    }

    @Override
    public void lead(long begun) {
        term = begun;
    }

    @Override
    public void follow(StoreException refusal) {}

    /** Its position is 0, since replaying a version that is already known does nothing. */
    @Override
    public Checkpoint checkpoint() {
        Catalog catalog = node.catalog();
        return new Checkpoint() {
            @Override
            public long position() {
                return 0;
            }

            @Override
            public void writeTo(OutputStream out) throws IOException {
                CATALOGS.write(new DataOutputStream(out), catalog);
            }

            @Override
            public void close() {}
        };
    }

    private Journal journal() {
        Journal current = journal;
        if (current == null) {
            throw new StoreException(ErrorCode.UNAVAILABLE, "the catalog of heaps is not open on this node");
        }
        return current;
    }

    private final class Version extends AwaitedEntry {
        private final Catalog catalog;

        Version(Catalog catalog) {
            this.catalog = catalog;
        }

        @Override
        public void writeTo(OutputStream out) throws IOException {
            CATALOGS.write(new DataOutputStream(out), catalog);
        }

        @Override
        public void commit(long position) {
            try {
                node.adopt(catalog);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            super.commit(position);
        }
    }
}
