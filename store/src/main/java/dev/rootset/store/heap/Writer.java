package dev.rootset.store.heap;

import dev.rootset.gc.Frame;
import dev.rootset.gc.HeapFullException;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Room;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.effect.Applier;
import dev.rootset.store.effect.Draft;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.json.Parsers;
import dev.rootset.store.record.Records;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Text;
import dev.rootset.store.write.Command;
import dev.rootset.store.write.Commands;
import dev.rootset.store.write.Request;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.InstantSource;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Takes a write from its body to its commit: prepare outside any lock, validate, append, and try again if need be. */
final class Writer {
    /** After this many conflicts a write prepares inside the serial section, where nothing can get in between. */
    private static final int MAX_CONFLICTS = 3;

    private static final int MAX_TRIES_FOR_ROOM = 3;

    private final ObjectSpace space;
    private final Office office;
    private final Journal journal;
    private final Applier applier;
    private final InstantSource clock;
    private final Parsers parsers;
    private final Commands commands;
    private final BooleanSupplier freeMemory;

    /** {@code freeMemory} lets go of what only readers keep, and says whether there was any. */
    Writer(ObjectSpace space, Office office, Journal journal, InstantSource clock, BooleanSupplier freeMemory) {
        this.space = space;
        this.office = office;
        this.journal = journal;
        this.applier = new Applier(space);
        this.clock = clock;
        this.parsers = new Parsers(space.limits());
        this.commands = new Commands(parsers, space.limits());
        this.freeMemory = freeMemory;
    }

    WriteResult write(Write write) {
        if (write instanceof Write.CreateBlob(InputStream bytes, String lease)) {
            return writeBlob(bytes, lease);
        }
        return run(commands.plan(write));
    }

    WriteResult run(Command command) {
        try (Mutator m = space.unstoppableMutator()) {
            m.park();
            return run(command, m);
        }
    }

    private WriteResult writeBlob(InputStream bytes, @Nullable String lease) {
        office.awaitTerm();
        try (Mutator m = space.unstoppableMutator()) {
            if (lease != null) {
                // The commit checks it again; this only spares the client a long upload.
                try (Snapshot snapshot = space.snapshots().open(m);
                        Tables tables = snapshot.tables()) {
                    new Leases(tables).require(lease);
                }
            }
            Frame body = m.frame();
            body.push(upload(m, body, bytes));
            m.park();
            return run(Commands.createBlob(body, lease), m);
        }
    }

    /** The frame keeps the pieces alive however long the client takes, and nothing else is held meanwhile. */
    private long upload(Mutator m, Frame frame, InputStream bytes) {
        Blobs.Builder blob = new Blobs.Builder(m, frame, space.limits().blobBytes());
        byte[] piece = new byte[Text.PIECE_BYTES];
        m.room(Room.REFUSE);
        for (int count = piece.length; count == piece.length; ) {
            m.park();
            try {
                count = bytes.readNBytes(piece, 0, piece.length);
            } catch (IOException e) {
                throw new StoreException(ErrorCode.BAD_PARAMETER, "the upload was cut off: " + e.getMessage(), e);
            }
            m.unpark();
            try {
                blob.write(piece, 0, count);
            } catch (HeapFullException e) {
                m.park();
                if (!freeMemory.getAsBoolean()) {
                    throw full(e);
                }
                m.unpark();
            }
        }
        return blob.finish();
    }

    /** The mutator is parked before and after. */
    private WriteResult run(Command command, Mutator m) {
        int conflicts = 0;
        int triesForRoom = 0;
        while (true) {
            Term term = office.awaitTerm();
            Term.Link start = term.applied();
            try {
                WriteResult result = attempt(command, m, term, conflicts >= MAX_CONFLICTS);
                if (result != null) {
                    return result;
                }
                conflicts++;
            } catch (HeapFullException e) {
                // Its own snapshot kept alive whatever other writes dropped meanwhile.
                boolean hopeful = freeMemory.getAsBoolean() || !term.applied().equals(start);
                if (!hopeful || ++triesForRoom == MAX_TRIES_FOR_ROOM) {
                    throw full(e);
                }
            }
        }
    }

    /** Returns null after a conflict, once the other write is out of the way. */
    private @Nullable WriteResult attempt(Command command, Mutator m, Term term, boolean alone) {
        Term.Link conflict;
        if (alone) {
            term.serial.lock();
            term.tail().settle();
        }
        Term.Link start = term.hold();
        try (Request request = open(m)) {
            Function<Applier.Outcome, WriteResult> answer = prepare(command, request, m, term);
            Term.Link link = new Term.Link(request.draft().footprint().written());
            if (!alone) {
                term.enter();
            }
            conflict = term.conflict(start, request.draft().footprint());
            if (conflict == null) {
                term.append(link);
                journal.append(term.number, new WriteEntry(request.draft(), term, link));
                term.serial.unlock();
                return answer.apply(await(link));
            }
        } finally {
            start.release();
            if (term.serial.isHeldByCurrentThread()) {
                term.serial.unlock();
            }
        }
        conflict.settle();
        return null;
    }

    private Request open(Mutator m) {
        m.unpark();
        m.room(Room.EXCEED);
        return new Request(space, parsers, m);
    }

    private Function<Applier.Outcome, WriteResult> prepare(Command command, Request request, Mutator m, Term term) {
        try {
            command.prepare(request);
            return request.seal();
        } catch (StoreException e) {
            // A refusal is a read: it stands only if no other node had taken over.
            m.park();
            journal.awaitCurrent();
            if (!term.equals(office.term())) {
                throw new StoreException(ErrorCode.UNAVAILABLE, "the heap stopped taking writes meanwhile", e);
            }
            throw e;
        } finally {
            m.park();
        }
    }

    private static Applier.Outcome await(Term.Link link) {
        try {
            return link.outcome.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof StoreException refusal ? refusal : e;
        }
    }

    private StoreException full(HeapFullException cause) {
        return new StoreException(
                ErrorCode.HEAP_FULL,
                "the live data and this write would pass the heap's limit of " + space.maxBytes()
                        + " bytes; delete roots, revoke leases or raise maxBytes",
                cause);
    }

    private final class WriteEntry extends HeapEntry {
        private final Draft draft;
        private final Term term;
        private final Term.Link link;
        private final long nowMillis = clock.millis();
        private Applier.@Nullable Outcome outcome;

        WriteEntry(Draft draft, Term term, Term.Link link) {
            super(space, office, draft.mutator());
            this.draft = draft;
            this.term = term;
            this.link = link;
        }

        @Override
        void encode(Mutator m, OutputStream out) throws IOException {
            Records.write(draft, nowMillis, out);
        }

        @Override
        void apply(Mutator m, long position) {
            outcome = applier.write(draft, position, nowMillis);
        }

        @Override
        void succeed() {
            term.markApplied(link);
            link.outcome.complete(Objects.requireNonNull(outcome));
        }

        @Override
        public void fail(StoreException reason) {
            link.outcome.completeExceptionally(reason);
        }
    }
}
