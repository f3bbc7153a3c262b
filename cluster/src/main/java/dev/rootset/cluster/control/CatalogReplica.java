package dev.rootset.cluster.control;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.CatalogFormat;
import dev.rootset.cluster.catalog.HeapChanges;
import dev.rootset.cluster.raft.AwaitedEntry;
import dev.rootset.cluster.raft.Tenant;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoreException;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.journal.StateMachine;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The state machine of the catalog's Raft group on this node. Each record, and each checkpoint, is one whole version.
 */
public final class CatalogReplica implements Tenant, StateMachine {
    private final Host host;
    private final ReentrantLock changing = new ReentrantLock();
    private volatile @Nullable Journal journal;
    private volatile long term;

    public CatalogReplica(Host host) {
        this.host = host;
    }

    /** The latest version. */
    Catalog current() {
        journal().awaitCurrent();
        return host.catalog();
    }

    /** Commits what a function makes of the latest version, if that is a new one. */
    HeapChanges.Change change(Function<Catalog, HeapChanges.Change> function) {
        changing.lock();
        try {
            // Read first, so that the entry fails if another leader may have come between.
            long validatedIn = term;
            Catalog before = current();
            HeapChanges.Change change = function.apply(before);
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
        return host.catalog().own().settings();
    }

    @Override
    public int format() {
        return host.catalog().format();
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
        host.folder().adopt(CatalogFormat.toCatalog(record.readAllBytes()));
    }

    @Override
    public void lead(long begun) {
        term = begun;
    }

    @Override
    public void follow(StoreException refusal) {}

    /**
     * A checkpoint of the latest catalog. Its position is 0, since replaying a version that is already known does
     * nothing.
     */
    @Override
    public Checkpoint checkpoint() {
        Catalog catalog = host.catalog();
        return new Checkpoint() {
            @Override
            public long position() {
                return 0;
            }

            @Override
            public void writeTo(OutputStream out) throws IOException {
                out.write(CatalogFormat.toBytes(catalog, host.peers()::addressOf));
            }

            @Override
            public int format() {
                return catalog.format();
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
            out.write(CatalogFormat.toBytes(catalog, host.peers()::addressOf));
        }

        @Override
        public void commit(long position) {
            host.folder().adopt(catalog);
            super.commit(position);
        }
    }
}
