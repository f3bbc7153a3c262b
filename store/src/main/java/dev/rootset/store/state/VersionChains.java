package dev.rootset.store.state;

import dev.rootset.gc.Mutator;
import dev.rootset.gc.WeakTable;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Relocator;
import dev.rootset.store.value.Word;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The MVCC version chains of objects' bodies. An object that was never changed has its body in its cell. Any other has
 * a chain there, newest first, of cells of (revision, the body from that revision on, the older versions). A chain that
 * is down to one version ends as a <em>stamp</em>, which has no third word and stays to say when the object last
 * changed.
 *
 * <p>A write installs its versions when it is ordered, and once it is visible has each chain pruned to what somebody
 * can still see. Readers take no lock, because a link only ever skips versions that none of them wants. Chains change
 * under the commit lock.
 *
 * <p>A write with too many objects for one hold of the lock installs them beforehand, under a <em>ticket</em> in place
 * of the revision that it does not have yet. One entry in a map then gives all of them their revision at once.
 */
public final class VersionChains {
    private static final int BODY = 1;
    private static final int OLDER = 2;
    private static final int STAMP = 1;

    private static final long FIRST_TICKET = 1L << 47;
    // What a ticket stands for while its write is not ordered, and after it has been given up. No reader sees either.
    private static final long UNORDERED = Long.MAX_VALUE - 1;
    private static final long ABANDONED = Long.MAX_VALUE;

    private static final long EVERY_REVISION = -1;
    private static final long NO_REVISION = -2;
    // An estimate of what keeping an old version costs: its cells, and the path of the tree that the edit copied.
    private static final int CHAIN_BYTES = 64;
    private static final int MAX_PATH_BYTES = 4 << 10;

    private final CommitLock lock;
    private final Timeline timeline;
    private final Snapshots snapshots;
    private final IdIndex ids;
    private final Map<Long, Long> tickets = new ConcurrentHashMap<>();
    private final AtomicLong nextTicket = new AtomicLong(FIRST_TICKET);
    private final ReentrantLock trimming = new ReentrantLock();

    // The objects that keep old versions for snapshots. Serials, so that the set keeps nothing alive.
    private Scratch scratch = Scratch.unlimited();
    private LongSet chained = new LongSet(scratch);
    private volatile boolean anyChained;

    VersionChains(CommitLock lock, Timeline timeline, Snapshots snapshots, IdIndex ids) {
        this.lock = lock;
        this.timeline = timeline;
        this.snapshots = snapshots;
        this.ids = ids;
    }

    /** What a loaded object's body word is, given the revision that last changed it, or 0. */
    public static long stamp(Mutator m, long body, long revision) {
        if (revision == 0) {
            return body;
        }
        long stamp = Cell.allocate(m, Cell.header(Cell.VERSION, STAMP, revision), 1);
        m.store(stamp, BODY, body);
        return stamp;
    }

    /** Whether a word is a version with a revision, and not simply a body. */
    public static boolean isVersion(Mutator m, long word) {
        return Cell.type(m, word) == Cell.VERSION;
    }

    public static long bodyOf(Mutator m, long version) {
        return isVersion(m, version) ? m.load(version, BODY) : version;
    }

    /** The version of an object that a snapshot of a revision sees. */
    public long versionAt(Mutator m, long object, long revision) {
        long version = Node.rawBody(m, object);
        while (revisionOf(m, version) > revision) {
            version = older(m, version);
        }
        return version;
    }

    /** The revision that made a version, or 0 for the body that its object began with. */
    public long revisionOf(Mutator m, long version) {
        if (!isVersion(m, version)) {
            return 0;
        }
        long revision = Cell.payload(m.loadAcquire(version, 0));
        return revision < FIRST_TICKET ? revision : redeem(m, version, revision);
    }

    /** Gives an object a body that only snapshots of a revision, or of a ticket's revision, and later ones see. */
    public void install(Mutator m, long object, long body, long revisionOrTicket) {
        assert lock.isHeld();
        long version = Cell.allocate(m, Cell.header(Cell.VERSION, 0, revisionOrTicket), 2);
        m.store(version, BODY, body);
        m.store(version, OLDER, Node.rawBody(m, object));
        Node.setBody(m, object, version);
    }

    public long openTicket() {
        long ticket = nextTicket.getAndIncrement();
        tickets.put(ticket, UNORDERED);
        return ticket;
    }

    public void orderTicket(long ticket, long revision) {
        assert lock.isHeld();
        tickets.put(ticket, revision);
    }

    /** Abandons the versions that still have the ticket. Pruning gives a visible version its revision for good. */
    public void closeTicket(long ticket) {
        tickets.remove(ticket);
    }

    /** Prunes the chain of an object that a write changed, once that write is visible or abandoned. */
    public void prune(Mutator m, long object, long revision) {
        prune(m, object, revision, UNORDERED);
    }

    /** Unlinks an object's versions above the visible revision. */
    public void rollBack(Mutator m, long object) {
        prune(m, object, NO_REVISION, timeline.visible().state().revision());
    }

    /** Whether any old version is kept for a snapshot. */
    public boolean anyKept() {
        return anyChained;
    }

    /** Drops the versions that no open snapshot needs any more, and works out afresh what each snapshot keeps. */
    public void trim(HeapAccess access) {
        access.parked(trimming::lock);
        try (Scratch pass = Scratch.unlimited()) {
            LongArray serials = takeChained(access, pass);
            Mutator m = access.mutator();
            lock.inSlices(access, serials.size(), i -> {
                long object = ids.table().get(m, serials.get(i));
                if (object == WeakTable.CONDEMNED) {
                    noteChained(serials.get(i));
                } else if (object != WeakTable.ABSENT) {
                    prune(m, object, EVERY_REVISION, UNORDERED);
                }
            });
            lock.lock(access);
            anyChained = chained.size() > 0;
            lock.unlock();
        } finally {
            trimming.unlock();
        }
    }

    /** Relocates a piece of an object's body, unless it has several versions. Returns the next position. */
    static long relocate(Mutator m, Relocator relocator, long latestCell, long position) {
        if (isLink(m, Node.rawBody(m, latestCell))) {
            return Relocator.DONE;
        }
        long word = relocator.bodyWordOf(latestCell);
        return isVersion(m, word)
                ? relocator.body(word, BODY, Node.kind(m, latestCell), position)
                : relocator.body(latestCell, position);
    }

    void close() {
        assert lock.isHeld();
        scratch.close();
    }

    private LongArray takeChained(HeapAccess access, Scratch pass) {
        LongSet taken;
        Scratch takenScratch;
        lock.lock(access);
        try {
            taken = chained;
            takenScratch = scratch;
            scratch = Scratch.unlimited();
            chained = new LongSet(scratch);
            snapshots.forgetKeptBytes();
        } finally {
            lock.unlock();
        }
        try (takenScratch) {
            LongArray serials = new LongArray(pass);
            taken.forEach(serial -> {
                serials.add(serial);
                access.safepoint();
            });
            return serials;
        }
    }

    /**
     * Relinks a chain to hold only what somebody can see now or will see later.
     *
     * @param chargedRevision the snapshots that need the version which this revision replaced are charged for it
     * @param highestRevision ordered versions above this are dropped
     */
    private void prune(Mutator m, long object, long chargedRevision, long highestRevision) {
        assert lock.isHeld();
        long visible = timeline.visible().state().revision();
        long replacedAt = Long.MAX_VALUE;
        long lastKept = Word.NONE;
        for (long version = Node.rawBody(m, object); version != Word.NONE; version = older(m, version)) {
            long revision = revisionOf(m, version);
            boolean keep = revision == UNORDERED;
            if (revision < UNORDERED && revision <= highestRevision) {
                boolean charged = chargedRevision == replacedAt || chargedRevision == EVERY_REVISION;
                keep = replacedAt > visible || keepForSnapshots(m, object, version, replacedAt, charged);
                replacedAt = revision;
            }
            if (revision <= visible && hasTicket(m, version)) {
                m.storeRelease(version, 0, Cell.header(Cell.VERSION, 0, revision));
            }
            if (keep) {
                link(m, object, lastKept, version);
                lastKept = version;
            }
        }
        endChainAt(m, object, lastKept);
    }

    private boolean keepForSnapshots(Mutator m, long object, long version, long replacedAt, boolean charged) {
        long serial = Node.number(m, object);
        long bytes = charged
                ? CHAIN_BYTES + Math.min(MAX_PATH_BYTES, Bodies.bytes(m, Node.kind(m, object), bodyOf(m, version)))
                : 0;
        boolean needed = snapshots.keep(serial, revisionOf(m, version), replacedAt, bytes);
        if (needed) {
            noteChained(serial);
        }
        return needed;
    }

    private void noteChained(long serial) {
        chained.add(serial);
        anyChained = true;
    }

    private void endChainAt(Mutator m, long object, long last) {
        if (!isLink(m, last)) {
            return;
        }
        if (last == Node.rawBody(m, object)) {
            Node.setBody(m, object, stamp(m, bodyOf(m, last), revisionOf(m, last)));
        } else if (older(m, last) != Word.NONE) {
            m.storeRelease(last, OLDER, Word.NONE);
        }
    }

    private long redeem(Mutator m, long version, long ticket) {
        Long revision = tickets.get(ticket);
        if (revision != null) {
            return revision;
        }
        // Its write may have replaced the ticket and closed it since the first look.
        long again = Cell.payload(m.loadAcquire(version, 0));
        return again < FIRST_TICKET ? again : ABANDONED;
    }

    private static void link(Mutator m, long object, long newer, long version) {
        if (newer == Word.NONE) {
            if (Node.rawBody(m, object) != version) {
                Node.setBody(m, object, version);
            }
        } else if (older(m, newer) != version) {
            m.storeRelease(newer, OLDER, version);
        }
    }

    private static long older(Mutator m, long version) {
        return isLink(m, version) ? m.loadAcquire(version, OLDER) : Word.NONE;
    }

    private static boolean isLink(Mutator m, long version) {
        return isVersion(m, version) && Cell.flags(m.load(version, 0)) != STAMP;
    }

    private static boolean hasTicket(Mutator m, long version) {
        return isVersion(m, version) && Cell.payload(m.load(version, 0)) >= FIRST_TICKET;
    }
}
