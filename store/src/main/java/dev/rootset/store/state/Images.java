package dev.rootset.store.state;

import dev.rootset.gc.Mutator;
import dev.rootset.gc.WeakTable;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Word;

/**
 * Before-images. While a snapshot needs an object's older body, the object's body word is a chain of version cells,
 * newest first: (revision, the body from that revision on, the rest). The chain ends in a plain body.
 *
 * <p>A write {@link #install}s its bodies, publishes its revision, and then has each chain {@link #settle}d: cut down
 * to what open snapshots see. Readers take no lock, because a link only ever skips versions that none of them wants.
 * The instance methods are for the one thread that holds the heap's apply lock.
 */
public final class Images {
    private static final int BODY = 1;
    private static final int REST = 2;
    private static final int CHAIN_BYTES = 64;
    private static final int MAX_PATH_BYTES = 4 << 10;

    private final Snapshots snapshots;
    private final IdIndex ids;

    // The serials of the objects that have chains. Serials, so that the list keeps nothing alive.
    private Scratch scratch = new Scratch();
    private LongArray chained = new LongArray(scratch);
    private volatile boolean any;

    Images(Snapshots snapshots, IdIndex ids) {
        this.snapshots = snapshots;
        this.ids = ids;
    }

    static long bodyAt(Mutator m, long object, long revision) {
        long body = Node.rawBody(m, object);
        while (isVersion(m, body)) {
            if (revisionOf(m, body) <= revision) {
                return m.load(body, BODY);
            }
            body = m.loadAcquire(body, REST);
        }
        return body;
    }

    /** Gives an object a body that only snapshots of {@code revision} and later see. */
    public static void install(Mutator m, long object, long body, long revision) {
        long version = Cell.allocate(m, Cell.header(Cell.VERSION, 0, revision), 2);
        m.store(version, BODY, body);
        m.store(version, REST, Node.rawBody(m, object));
        Node.setBody(m, object, version);
    }

    /** Settles the chains of a published write, given its (object, body) pairs. A safepoint. */
    public void settle(Mutator m, Spool changed) {
        if (changed.size() == 0) {
            return;
        }
        // Set before looking at the snapshots, so that one that closes from now on asks for a trim.
        any = true;
        long[] open = snapshots.openRevisions();
        for (long i = 0; i < changed.size(); i += 2) {
            long object = changed.get(i);
            long before = m.load(Node.rawBody(m, object), REST);
            if (prune(m, object, open) && !isVersion(m, before)) {
                chained.add(Node.number(m, object));
                long bytes = Bodies.bytes(m, Node.kind(m, object), before);
                snapshots.countImageBytes(CHAIN_BYTES + Math.min(bytes, MAX_PATH_BYTES));
            }
            m.poll();
        }
        any = chained.size() > 0;
    }

    /** Whether any object has a chain. */
    public boolean any() {
        return any;
    }

    /** Drops the images that only closed snapshots needed. A safepoint. */
    public void trim(Mutator m) {
        long[] open = snapshots.openRevisions();
        Scratch nextScratch = new Scratch();
        LongArray next = new LongArray(nextScratch);
        LongSet seen = new LongSet(scratch);
        for (long i = 0; i < chained.size(); i++) {
            long serial = chained.get(i);
            long object = ids.raw(m, serial);
            if (seen.add(serial)
                    && object != WeakTable.ABSENT
                    && (object == WeakTable.CONDEMNED || prune(m, object, open))) {
                next.add(serial);
            }
            m.poll();
        }
        scratch.close();
        scratch = nextScratch;
        chained = next;
        any = next.size() > 0;
    }

    public void close() {
        scratch.close();
    }

    /** Keeps the newest body, and for each open revision the body that it sees. Returns whether a chain is left. */
    private static boolean prune(Mutator m, long object, long[] open) {
        long kept = Node.rawBody(m, object);
        if (!isVersion(m, kept)) {
            return false;
        }
        long above = Word.NONE;
        for (int next = open.length - 1; ; ) {
            while (next >= 0 && open[next] >= revisionOf(m, kept)) {
                next--;
            }
            if (next < 0) {
                if (above == Word.NONE) {
                    Node.setBody(m, object, m.load(kept, BODY));
                } else {
                    m.storeRelease(above, REST, m.load(kept, BODY));
                }
                return above != Word.NONE;
            }
            long seen = m.load(kept, REST);
            while (isVersion(m, seen) && revisionOf(m, seen) > open[next]) {
                seen = m.load(seen, REST);
            }
            m.storeRelease(kept, REST, seen);
            if (!isVersion(m, seen)) {
                return true;
            }
            above = kept;
            kept = seen;
        }
    }

    private static boolean isVersion(Mutator m, long body) {
        return Cell.type(m, body) == Cell.VERSION;
    }

    private static long revisionOf(Mutator m, long version) {
        return Cell.payload(m.load(version, 0));
    }
}
