package dev.rootset.store.txn;

import dev.rootset.gc.Frame;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.conflict.Keys;
import dev.rootset.store.conflict.ReadWriteSet;
import dev.rootset.store.conflict.Validator;
import dev.rootset.store.conflict.WriteHistory;
import dev.rootset.store.effect.Change;
import dev.rootset.store.effect.Edit;
import dev.rootset.store.effect.WriteBatch;
import dev.rootset.store.request.IdempotencyKey;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.LongMap;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.IdempotencyKeys;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.state.State;
import dev.rootset.store.state.Tables;
import dev.rootset.store.state.VersionChains;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * A transaction: one request's MVCC snapshot of a heap and, for a write, its uncommitted changes.
 *
 * <p>All the bookkeeping happens in the few methods that load and edit, and in {@link #safepoint}. They record the read
 * set, charge work and memory to the request's budget, let other requests run, notice that the client has left, and
 * find out whether the write needs room in the heap. So the code of an operation has no limit to remember.
 *
 * <p>One thread uses it at a time. Methods are not safepoints unless they say so.
 */
public final class Transaction extends HeapAccess {
    /** No operation comes near this many steps for each object that it may visit and each byte of its body. */
    private static final long STEPS_PER_UNIT = 256;

    private static final long LONG_STEPS = 4_096;
    private static final int ENTRIES_PER_UNIT = 16;
    private static final int BYTES_PER_UNIT = 128;
    private static final int ANSWER_BYTES_PER_STEP = 32;
    private static final long LOOK_AGAIN_NANOS = 100_000;
    /** Set in the handle of an object that the id index does not have yet. */
    private static final long UNINDEXED = 1L << 49;

    private final ObjectSpace space;
    private final Snapshot snapshot;
    private final Scratch scratch;
    private final ReadWriteSet sets;
    private final @Nullable Writing writing;
    private final Roots roots;
    /** The id index has every object below this serial, and no client knows the id of any other. */
    private final long indexedBelow;

    private long newestRead;
    private boolean readOwnChange;
    private long stepsTaken;
    private long stepsAllowed;
    private long workLeft;
    private long visitsLeft;
    private boolean recording = true;
    private @Nullable Spool unindexed;
    private @Nullable LongMap unindexedPlaces;

    private record Writing(WriteBatch batch, Validator validator, HeapRoom room) {}

    private Transaction(ObjectSpace space, @Nullable WriteHistory history, HeapRoom.@Nullable Mode mode) {
        super(space.heap(), space.shapes(), RequestBudget.current(), true);
        this.space = space;
        this.scratch = newScratch();
        this.sets = new ReadWriteSet(budget());
        if (history == null || mode == null) {
            writing = null;
            snapshot = space.snapshots().openVisible(m);
            indexedBelow = snapshot.state().nextSerial();
            workLeft = Long.MAX_VALUE;
            stepsAllowed = Long.MAX_VALUE;
        } else {
            writing = new Writing(
                    new WriteBatch(this), new Validator(history, sets, budget()), new HeapRoom(this, space, mode));
            indexedBelow = space.timeline().visible().state().nextSerial();
            snapshot = space.snapshots().openOrdered(m);
            workLeft = limits().visitedObjects();
            stepsAllowed = Math.clamp(workLeft, Limits.DEFAULTS.visitedObjects(), 1L << 48) * STEPS_PER_UNIT;
        }
        this.visitsLeft = limits().visitedObjects();
        this.roots = new Roots(this);
    }

    /** Begins a read transaction at the visible revision. It stops if its client leaves. */
    public static Transaction read(ObjectSpace space) {
        return new Transaction(space, null, null);
    }

    /** Begins a write transaction at the ordered revision. It runs to its end even if its client leaves. */
    public static Transaction write(ObjectSpace space, WriteHistory history, HeapRoom.Mode mode) {
        return new Transaction(space, history, mode);
    }

    public Limits limits() {
        return space.limits();
    }

    /** The numbers of the version that it began with. */
    public State state() {
        return snapshot.state();
    }

    /** Working memory that lasts as long as the transaction. */
    public Scratch scratch() {
        return scratch;
    }

    /** Counts Java objects that are part of the answer, and so outlast the transaction. */
    public void chargeAnswer(long bytes) {
        budget().worked(bytes / ANSWER_BYTES_PER_STEP);
        if (budget().isLimited()) {
            budget().chargeHeap(bytes);
        }
    }

    /** The roots and leases. */
    public Roots roots() {
        return roots;
    }

    /** The feed of finalizer events. */
    public Feed feed() {
        return new Feed(this);
    }

    /** Refuses a kind of change that format 1 lacks, while a node of the cluster still reads only that. */
    public void requireFormat2(String what) {
        if (state().format() == 1) {
            throw new StoreException(
                    ErrorCode.UNAVAILABLE, what + " has to wait until every node of the cluster is upgraded");
        }
    }

    /** The tables, for a read that lists or walks them. A write reads them through {@link #roots}. */
    public Tables tables() {
        assert writing == null : "a write must record what it reads";
        return snapshot.tables();
    }

    // Loading.

    /** An object's body, with this transaction's own changes. */
    public long body(long object) {
        if (writing == null) {
            return storedBody(object);
        }
        if (Node.isFresh(m, object)) {
            return Node.rawBody(m, object);
        }
        long changed = writing.batch().newBodyOf(Node.number(m, object));
        readOwnChange |= changed != Word.NONE;
        return changed != Word.NONE ? changed : storedBody(object);
    }

    /** Like {@link #body}, for a caller that will copy or compare all the entries. It counts as work. */
    public long scan(long object) {
        long body = body(object);
        work(1 + Bodies.size(m, Node.kind(m, object), body) / ENTRIES_PER_UNIT);
        return body;
    }

    /** Counts the work of copying or comparing text. */
    public void scanText(long bytes) {
        work(bytes / BYTES_PER_UNIT);
    }

    /** Counts the work of a query against the limit on visited objects, in a read as in a write. */
    public void visit(long objects) {
        visitsLeft -= objects;
        if (visitsLeft < 0) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED,
                    "the queries of one request may visit at most " + limits().visitedObjects()
                            + " objects (rootset.limits.visited-objects), a large one counting as several");
        }
    }

    /** The value that a pointer leads to from {@code start}, or {@link Word#NONE}. A safepoint. */
    public long follow(Pointer path, long start) {
        if (path.isWhole()) {
            return start;
        }
        try (Frame at = m.frame()) {
            at.push(start);
            for (int from = 0, to; from < path.text().length() && at.get(0) != Word.NONE; from = to) {
                to = path.endOfStep(from);
                at.set(0, entry(at.get(0), path.step(from, to)));
                safepoint();
            }
            return at.get(0);
        }
    }

    /** The greatest revision that changed anything loaded since {@link #forgetNewestRead}. */
    public long newestRead() {
        return Math.max(newestRead, state().floorRevision());
    }

    /** Whether anything loaded since then was as this write has changed it, and so has no revision yet. */
    public boolean hasReadOwnChange() {
        return readOwnChange;
    }

    public void forgetNewestRead() {
        newestRead = 0;
        readOwnChange = false;
    }

    // Ids.

    /** The id of a serial or a {@link #handle}. An object that has none yet gets a {@linkplain Placeholders placeholder}. */
    public String id(long handle) {
        if (handle < UNINDEXED) {
            return state().epochs().id(handle);
        }
        long object = object(handle);
        if (!Node.isFresh(m, object)) {
            return state().epochs().id(Node.number(m, object));
        }
        // The id is given out, so it must be issued even if a later operation drops the object.
        Node.markLabelled(m, object);
        mayHaveUnreachable();
        return Placeholders.of(handle);
    }

    /** The serial of an id that was issued here, or 0. */
    public long serial(String id) {
        long serial = state().epochs().serial(id, indexedBelow);
        return serial == 0 || snapshot.tables().isStaged(serial) ? 0 : serial;
    }

    /** The object that a URL names. A safepoint. */
    public long require(String id) {
        long serial = serial(id);
        if (serial == 0) {
            throw new StoreException(ErrorCode.NO_SUCH_OBJECT, "the id " + Quote.of(id) + " was never issued here");
        }
        long object = find(serial);
        if (object == Word.NONE) {
            throw new StoreException(ErrorCode.COLLECTED, "nothing reached " + id + ", and it was collected");
        }
        return object;
    }

    /** The object of a serial, or {@link Word#NONE} if it is dead or not committed yet. A safepoint. */
    public long find(long serial) {
        if (serial == 0 || serial >= indexedBelow) {
            return Word.NONE;
        }
        recordLife(serial);
        return space.ids().find(this, serial);
    }

    /** Whether a weak reference to a serial still has its target. It does not prolong that life. A safepoint. */
    public boolean lives(long serial) {
        if (serial == 0 || serial >= indexedBelow) {
            return serial != 0;
        }
        recordLife(serial);
        return space.ids().lives(this, serial);
    }

    /** The target of a weak cell: its serial, or its {@link #handle} if it is fresh. */
    public long weakTarget(long cell) {
        return Node.isFresh(m, cell) ? handle(fresh(Node.number(m, cell))) : Node.number(m, cell);
    }

    /** Like {@link #weakTarget}, for a caller that will load the target. It is 0 if that is dead. A safepoint. */
    public long loadableWeakTarget(long cell) {
        long target = weakTarget(cell);
        if (target < indexedBelow || isPinned(target)) {
            return target;
        }
        // An earlier write made the target. Only the id index leads to it, and only once that write is visible.
        while (space.timeline().visible().state().nextSerial() <= target) {
            if (space.timeline().ordered().nextSerial() <= target) {
                throw new StoreException(ErrorCode.UNAVAILABLE, "the heap stopped taking writes meanwhile");
            }
            budget().beforeBlocking();
            parked(() -> LockSupport.parkNanos(LOOK_AGAIN_NANOS));
        }
        long object = space.ids().find(this, target);
        return object == Word.NONE ? 0 : handle(object);
    }

    /** Whether a {@link #handle} keeps its object alive by itself. */
    public boolean isPinned(long handle) {
        return handle >= UNINDEXED;
    }

    /** A number for an object that the transaction can reach, which stays true when the object moves. */
    public long handle(long object) {
        long identity = Node.identity(m, object);
        if (identity < indexedBelow) {
            return identity;
        }
        if (Node.kind(m, object) == Kind.UNDEFINED) {
            throw new StoreException(ErrorCode.UNKNOWN_REFERENCE, "a label cannot be read before it is defined");
        }
        if (unindexed == null || unindexedPlaces == null) {
            unindexed = new Spool(m);
            unindexedPlaces = new LongMap(scratch);
        }
        if (unindexedPlaces.get(identity) == 0) {
            unindexedPlaces.put(identity, UNINDEXED | unindexed.add(object));
        }
        return unindexedPlaces.get(identity);
    }

    /** The object of a {@link #handle}. In a read, every handle is the object's serial. */
    public long object(long handle) {
        return handle < UNINDEXED
                ? space.ids().pinned(m, handle)
                : Objects.requireNonNull(unindexed).get(handle - UNINDEXED);
    }

    // Editing.

    public long create(Kind kind, long body) {
        return batch().create(kind, body);
    }

    public long weakTo(long object) {
        return batch().weakTo(object);
    }

    /** How many objects it has created. */
    public long freshCount() {
        return batch().freshCount();
    }

    public long fresh(long index) {
        return batch().fresh(index);
    }

    /** Changes an object. {@code place} is a key, an index as an integer word, or {@link Word#NULL}. */
    public void edit(Edit edit, long object, long place, long value) {
        batch().edit(edit, object, edit == Edit.REPLACE ? Word.NONE : body(object), place, value);
    }

    /** Notes that a new map has the very keys of this one, and not copies of them. */
    public void sharesKeysOf(long map) {
        if (Node.isFresh(m, map) || storedBody(map) == Word.EMPTY) {
            return;
        }
        Spool donors = batch().keyDonors();
        long shape = Maps.shape(m, storedBody(map));
        // Most maps have the keys of their neighbour.
        if (shape == Word.NONE
                || donors.size() == 0
                || shape != Maps.shape(m, storedBody(donors.get(donors.size() - 1)))) {
            donors.add(map);
        }
    }

    /** Notes a fresh object that gets an id whether or not anything refers to it, as one with a label does. */
    public void mayHaveUnreachable() {
        batch().mayHaveUnreachable();
    }

    /** Notes that some fresh objects may end up unused, so that those get no ids. */
    public void mayHaveOrphans() {
        batch().mayHaveOrphans();
    }

    /** Says that the write is about to decode a body of this length. */
    public void decodes(long bodyBytes) {
        if (writing != null) {
            stepsAllowed += bodyBytes * STEPS_PER_UNIT;
            writing.room().expect(bodyBytes);
        }
    }

    /** Says that the write names nothing stored from here on, so what others drop meanwhile need not stay. */
    public void readsNoMore() {
        if (!writing().room().needsTables()) {
            snapshot.releaseTables();
            snapshot.close();
            if (sets.isBlind()) {
                writing().validator().suspend();
            }
        }
    }

    /** Says that the write drops nothing, so that it is refused sooner if the heap is full. */
    public void onlyAdds() {
        onlyAddsUnless(() -> false);
    }

    /** Like {@link #onlyAdds}, unless {@code drops} is true. That is asked only if the heap is full. */
    public void onlyAddsUnless(BooleanSupplier drops) {
        writing().room().onlyAddsUnless(drops);
    }

    @Override
    public void reserve(long bytes) {
        if (writing != null) {
            writing.room().beforeAllocating(bytes);
        }
        super.reserve(bytes);
    }

    // Ending.

    /**
     * Ends the preparation of a write. After it, nothing waits for room in the heap. A safepoint.
     *
     * @param ordered runs once the fresh objects have their final order, and may still {@link #remember} the write
     * @throws HeapFullException if the heap has no room for what the write adds
     */
    public void seal(Runnable ordered) {
        Writing sealed = writing();
        readsNoMore();
        sealed.batch().seal();
        ordered.run();
        sealed.room().admit();
        snapshot.releaseTables();
        snapshot.close();
        stepsAllowed = Long.MAX_VALUE;
        stopQueueing();
    }

    /** Makes an idempotency key and its answer part of the write. A safepoint. */
    public void remember(IdempotencyKey key, Chunks answer) {
        if (answer.sizeBytes() > Text.MAX_BYTES) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED, "the answer to a write with an Idempotency-Key may take at most 256 MiB");
        }
        if (!writing().room().takesAnswer(answer.sizeBytes())) {
            return;
        }
        try (Frame text = m.frame()) {
            text.push(Text.allocate(m, Cell.TEXT, (int) answer.sizeBytes(), false));
            int at = 0;
            for (byte[] chunk : answer) {
                Text.write(m, text.get(0), at, chunk, 0, chunk.length);
                at += chunk.length;
                longSafepoint();
            }
            long name = IdempotencyKeys.key(m, key.high(), key.low());
            batch().change(Change.REMEMBER, name, text.get(0), Word.ofInteger(key.windowMillis()));
        }
    }

    /** Whether preparing it has taken so long that it should not risk having to start again. */
    public boolean isLong() {
        return stepsTaken > LONG_STEPS || sets.readsRange();
    }

    /** The write's changes. This and the next two methods are for the commit pipeline. */
    public WriteBatch batch() {
        return writing().batch();
    }

    public ReadWriteSet readWriteSet() {
        return sets;
    }

    public Validator validator() {
        return writing().validator();
    }

    /**
     * Turns a read into a slow one, which will load again only what it has loaded so far. From now on writes keep no
     * other old versions for it, and it keeps alive only what its frames hold.
     */
    public void becomeSlowRead(Snapshot.SlowRead read) {
        assert writing == null;
        recording = false;
        snapshot.narrowTo(sets::hasRead, read);
    }

    /** Whether it has loaded an object that the test accepts. */
    public boolean hasLoadedAny(LongPredicate serials) {
        return sets.hasReadAny(key -> Keys.isSerial(key) && serials.test(key));
    }

    /** Any thread may close a slow read while its mutator is parked. */
    @Override
    public void close() {
        snapshot.close();
        if (writing != null) {
            writing.batch().close();
            writing.validator().close();
        }
        super.close();
        sets.close();
        scratch.close();
    }

    @Override
    protected void onTick(int steps) {
        if (writing == null) {
            budget().checkCancelled();
            return;
        }
        stepsTaken += steps;
        if (stepsTaken > stepsAllowed) {
            throw tooMuchWork();
        }
        writing.validator().catchUp();
        writing.room().check();
    }

    /** The tables as the transaction found them. Whoever reads an entry must record its key. */
    Tables baseTables() {
        return snapshot.tables();
    }

    /** An object's body as the transaction found it. */
    long storedBody(long object) {
        recordRead(Node.number(m, object));
        return unrecordedBody(object);
    }

    long unrecordedBody(long object) {
        long body = Node.rawBody(m, object);
        if (!VersionChains.isVersion(m, body)) {
            return body;
        }
        long version = space.versions().versionAt(m, object, state().revision());
        noteChangedAt(space.versions().revisionOf(m, version));
        return VersionChains.bodyOf(m, version);
    }

    void recordRead(long key) {
        if (recording) {
            sets.read(key);
        }
    }

    void noteChangedAt(long revision) {
        newestRead = Math.max(newestRead, revision);
    }

    void noteOwnChange() {
        readOwnChange = true;
    }

    /**
     * Records that the read depends on an object's being alive, which only a watch needs. A write cannot conflict with
     * a death, since it keeps alive what it has found.
     */
    private void recordLife(long serial) {
        if (writing == null) {
            recordRead(Keys.life(serial));
        }
    }

    private long entry(long container, String step) {
        if (Node.is(m, container, Kind.MAP)) {
            return Maps.get(m, body(container), Text.of(m, step));
        }
        if (!Node.is(m, container, Kind.ARRAY)) {
            return Word.NONE;
        }
        long body = body(container);
        long index = Pointer.index(step);
        return index < 0 || index >= Tree.size(m, body) ? Word.NONE : Tree.get(m, body, index, 0);
    }

    private void work(long units) {
        workLeft -= units;
        if (workLeft < 0) {
            throw tooMuchWork();
        }
        if (writing != null) {
            writing.room().expect(units * BYTES_PER_UNIT);
        }
    }

    private StoreException tooMuchWork() {
        return new StoreException(
                ErrorCode.LIMIT_EXCEEDED,
                "one request may copy or compare at most " + limits().visitedObjects()
                        + " objects, a large one counting as several");
    }

    private Writing writing() {
        return Objects.requireNonNull(writing, "a read cannot change the heap");
    }
}
