package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.effect.Change;
import dev.rootset.store.effect.Footprint;
import dev.rootset.store.json.JsonInput;
import dev.rootset.store.json.Parsers;
import dev.rootset.store.read.Listings;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.Names;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Word;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Gives each kind of write its meaning. Planning touches no heap, and needs no mutator. */
public final class Commands {
    private static final long AUTOMATIC_TTL_SECONDS = 60;

    /** Few enough that other writes never wait long behind the record that ends them. */
    private static final int MAX_LEASES_ENDED_AT_ONCE = 64;

    private final Parsers parsers;
    private final Limits limits;

    public Commands(Parsers parsers, Limits limits) {
        this.parsers = parsers;
        this.limits = limits;
    }

    /** Any write but a blob's. */
    public Command plan(Write write) {
        return switch (write) {
            case Write.PutRoot put -> putRoot(put);
            case Write.DeleteRoot(String name, Condition condition) ->
                request -> {
                    request.check(new Target.Root(name), condition, () -> request.roots.require(name));
                    request.roots.delete(name);
                };
            case Write.CreateObject(Body body, String lease) -> request -> createObject(request, body, lease);
            case Write.PutObject put -> putObject(put);
            case Write.Patch patch -> patch(patch);
            case Write.Batch(Body body) -> firstReading(body, in -> new Batch(body, in, limits));
            case Write.GrantLease(long ttlSeconds) ->
                request -> {
                    request.grows();
                    request.roots.grant(ttlSeconds);
                };
            case Write.RenewLease(String id) -> request -> renew(request, id);
            case Write.RevokeLease(String id) -> request -> request.roots.revoke(request.roots.lease(id));
            case Write.Hold(String lease, String id) ->
                request -> {
                    long holder = request.roots.lease(lease);
                    hold(request, holder, request.draft.snapshot().require(id));
                };
            case Write.Release(String lease, String id) -> request -> release(request, lease, id);
            case Write.PutFinalizer(String id, Body note) ->
                request -> {
                    request.setResult(request.draft.snapshot().require(id));
                    request.open(note);
                    Finalizers.put(request, request.stack.push(request.result()));
                };
            case Write.DeleteFinalizer(String id) -> request -> Finalizers.delete(request, id);
            case Write.Acknowledge(String through) ->
                request -> {
                    long event = Listings.eventOf(request.draft.snapshot(), through);
                    request.draft.change(Change.ACKNOWLEDGE, Word.ofInteger(event), Word.NULL, Word.NULL);
                };
            case Write.CreateBlob _ -> throw new IllegalArgumentException("a blob is uploaded first");
        };
    }

    /** Stores the blob whose body is the one word of a frame. */
    public static Command createBlob(Frame body, @Nullable String lease) {
        return request -> {
            long holder = leaseOrAutomatic(request, lease);
            hold(request, holder, request.draft.create(Kind.BLOB, body.get(0)));
        };
    }

    /** Ends some of the leases that are due, if any is. */
    public static Command expire(long nowMillis) {
        return request -> {
            Tables tables = request.draft.snapshot().tables();
            Leases leases = new Leases(tables);
            long most = Math.min(MAX_LEASES_ENDED_AT_ONCE, tables.size(Tables.DEADLINES));
            for (long i = 0; i < most && leases.expiryMillis(leases.byExpiry(i)) <= nowMillis; i++) {
                request.draft.footprint().read(Footprint.deadline(leases.byExpiry(i)));
                request.roots.revoke(leases.byExpiry(i));
            }
        };
    }

    private static Command putRoot(Write.PutRoot put) {
        String name = Names.root(put.name());
        String named = put.lease();
        Long ttlSeconds = put.ttlSeconds();
        if (named != null && ttlSeconds != null) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "a root takes lease or ttlSeconds, not both");
        }
        return request -> {
            long lease = named != null
                    ? request.roots.lease(named)
                    : ttlSeconds != null ? request.roots.grant(ttlSeconds) : Leases.NO_LEASE;
            request.check(new Target.Root(name), put.condition(), () -> request.roots.get(name));
            readWhole(request, put.body());
            request.roots.put(name, request.result(), lease);
        };
    }

    private static void createObject(Request request, Body body, @Nullable String lease) {
        long holder = leaseOrAutomatic(request, lease);
        readWhole(request, body);
        if (!Node.isObject(request.m, request.result())) {
            throw new StoreException(
                    ErrorCode.BAD_GRAPH,
                    "the body is " + Node.phrase(request.m, request.result())
                            + ", which has no identity for a lease to hold; put it in an object, or under a root");
        }
        hold(request, holder, request.result());
    }

    private static void readWhole(Request request, Body body) {
        if (body.format() == Format.PLAIN) {
            // It names nothing stored, so what others drop while it is read need not stay.
            request.draft.snapshot().releaseTables();
        }
        request.grows();
        Request.Decoding decoding = request.open(body);
        decoding.decoder().read(decoding.in(), body.format());
        request.setResult(request.stack.pop());
    }

    private Command putObject(Write.PutObject put) {
        Body body = put.body();
        String topId = body.format() == Format.PLAIN
                ? null
                : firstReading(body, in -> Optional.ofNullable(Decoder.skipForId(in, body.format())))
                        .orElse(null);
        return request -> {
            Subject subject = subject(request, new Target.Id(put.id()), put.condition());
            request.grows();
            request.open(body);
            subject.read(request, body.format(), topId);
            request.setResult(request.stack.pop());
        };
    }

    private Command patch(Write.Patch write) {
        Body body = write.body();
        Patch patch = firstReading(
                body, in -> Patch.plan(in, write.kind(), body.format(), new OpCounter(limits.ops(), "patch")));
        return request -> {
            Subject subject = subject(request, write.target(), write.condition());
            request.open(body);
            patch.run(request, subject);
            request.setResult(request.stack.get(subject.slot()));
        };
    }

    private static Subject subject(Request request, Target target, Condition condition) {
        Subject subject = switch (target) {
            case Target.Root(String name) -> {
                int slot = request.stack.push(request.roots.require(name));
                request.reportLeaseOf(name);
                yield new Subject(name, slot);
            }
            case Target.Id(String id) ->
                new Subject(null, request.stack.push(request.draft.snapshot().require(id)));
        };
        request.check(target, condition, () -> request.stack.get(subject.slot()));
        return subject;
    }

    private static long leaseOrAutomatic(Request request, @Nullable String lease) {
        return lease != null ? request.roots.lease(lease) : request.roots.grant(AUTOMATIC_TTL_SECONDS);
    }

    private static void hold(Request request, long lease, long object) {
        request.grows();
        request.setResult(object);
        request.draft.change(Change.HOLD, lease, object, Word.NULL);
    }

    private static void release(Request request, String id, String objectId) {
        long lease = request.roots.lease(id);
        long serial = Node.number(request.m, request.draft.snapshot().require(objectId));
        request.draft.change(Change.RELEASE, lease, Word.ofInteger(serial), Word.NULL);
    }

    private static void renew(Request request, String id) {
        long lease = request.roots.lease(id);
        request.draft.footprint().write(Footprint.deadline(lease));
        request.draft.change(Change.RENEW, lease, Word.NULL, Word.NULL);
    }

    private <T> T firstReading(Body body, Function<JsonInput, T> reader) {
        try (JsonInput in = parsers.open(body)) {
            T plan = reader.apply(in);
            in.finish();
            return plan;
        }
    }
}
