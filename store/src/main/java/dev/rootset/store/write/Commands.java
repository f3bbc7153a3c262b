package dev.rootset.store.write;

import dev.rootset.gc.Handle;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.read.Listings;
import dev.rootset.store.request.Operation;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.Names;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.txn.Roots;
import dev.rootset.store.txn.Victims;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.Word;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Gives each kind of write its meaning. Planning reads the body once, and touches no stored data. */
public final class Commands {
    private static final long AUTOMATIC_TTL_SECONDS = 60;
    /** The most leases that one write ends, which is few enough for one short hold of the commit lock. */
    private static final int MAX_LEASES_ENDED_AT_ONCE = 64;

    private final ObjectSpace space;
    private final Limits limits;

    public Commands(ObjectSpace space) {
        this.space = space;
        this.limits = space.limits();
    }

    /** Plans any write but a blob's. The plan is charged to {@code scratch}. */
    public Command plan(Operation operation, Scratch scratch) {
        return switch (operation) {
            case Operation.Basic(Write write) -> plan(write, scratch);
            case Operation.PutEvictable(Write.PutRoot put) -> putRoot(put, true);
            case Operation.RenewRoot(String name, Long ttlSeconds) ->
                context -> renewRoot(context.txn.roots(), name, ttlSeconds);
            case Operation.DeleteRoots(String prefix) -> deleteRoots(prefix);
            case Operation.ClaimEvents(String lease, int limit) ->
                context -> claim(context, lease, Listings.checkLimit(limit));
            case Operation.AcknowledgeEvent(String seq) ->
                context -> context.txn.feed().acknowledge(seq);
        };
    }

    private Command plan(Write write, Scratch scratch) {
        return switch (write) {
            case Write.PutRoot put -> putRoot(put, false);
            case Write.DeleteRoot(String name, Condition condition) ->
                context -> {
                    Roots roots = context.txn.roots();
                    context.check(new Target.Root(name), condition, () -> roots.require(name));
                    roots.delete(name);
                };
            case Write.CreateObject(Body body, String lease) -> context -> createObject(context, body, lease);
            case Write.PutObject put -> putObject(put, scratch);
            case Write.Patch patch -> patch(patch, scratch);
            case Write.Batch(Body body) -> firstReading(body, in -> new Batch(body, in, limits, scratch));
            case Write.GrantLease(long ttlSeconds) ->
                context -> context.txn.roots().grant(ttlSeconds, false);
            case Write.RenewLease(String id) ->
                context -> context.txn.roots().renew(context.txn.roots().useLease(id));
            case Write.RevokeLease(String id) ->
                context -> context.txn.roots().revoke(context.txn.roots().lease(id));
            case Write.Hold(String lease, String id) ->
                context -> hold(context, context.txn.roots().useLease(lease), context.txn.require(id));
            case Write.Release(String lease, String id) ->
                context -> context.txn.roots().release(context.txn.roots().useLease(lease), context.txn.require(id));
            case Write.PutFinalizer(String id, Body note) ->
                context -> {
                    context.setResult(context.txn.require(id));
                    context.open(note);
                    Finalizers.put(context, context.stack.push(context.result()));
                };
            case Write.DeleteFinalizer(String id) -> context -> Finalizers.delete(context, id);
            case Write.Acknowledge(String through) ->
                context -> context.txn.feed().acknowledgeThrough(through);
            case Write.CreateBlob _ -> throw new IllegalArgumentException("a blob is uploaded first");
        };
    }

    /** Stores the blob whose body a handle holds. */
    public static Command createBlob(Handle body, @Nullable String lease) {
        return context -> {
            context.txn.onlyAdds();
            long holder = leaseOrAutomatic(context, lease);
            hold(context, holder, context.txn.create(Kind.BLOB, body.get(context.m)));
        };
    }

    /** Ends some of the leases that are due, if any is. */
    public static Command expire(long nowMillis) {
        return context -> context.txn.roots().expire(nowMillis, MAX_LEASES_ENDED_AT_ONCE);
    }

    /** Evicts some roots; see {@link Victims#evict}. The latest attempt's yield goes to {@code attempted}. */
    public static Command evict(long wantedBytes, long wantedRoots, Consumer<Victims.Yield> attempted) {
        return context -> {
            Victims.Yield yield = new Victims(context.txn).evict(wantedBytes, wantedRoots);
            context.logsNothing = yield.roots() == 0;
            attempted.accept(yield);
        };
    }

    private static void renewRoot(Roots roots, String name, @Nullable Long ttlSeconds) {
        roots.require(name);
        if (ttlSeconds != null) {
            roots.setLease(name, roots.grant(ttlSeconds, true));
        } else if (roots.leaseOf(name) != Leases.NO_LEASE) {
            roots.renew(roots.leaseOf(name));
        } else {
            throw new StoreException(
                    ErrorCode.NO_SUCH_LEASE, "the root " + Quote.of(name) + " has no lease; ttlSeconds gives it one");
        }
    }

    private static Command deleteRoots(String prefix) {
        if (prefix.isEmpty()) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER, "the prefix may not be empty; to delete every root, drop the heap");
        }
        return context -> context.answer.deleted = context.txn.roots().deleteAll(prefix);
    }

    private static void claim(WriteContext context, String lease, int limit) {
        context.answer.events = context.txn.feed().claim(lease, limit);
        context.logsNothing = context.answer.events.isEmpty();
    }

    private static Command putRoot(Write.PutRoot put, boolean evictable) {
        String name = Names.root(put.name());
        RootTerms terms = new RootTerms(put.lease(), put.ttlSeconds(), evictable);
        return context -> {
            Roots roots = context.txn.roots();
            terms.useLease(roots);
            RootTerms.Granted granted = terms.grant(roots, name);
            context.check(new Target.Root(name), put.condition(), () -> roots.get(name));
            if (put.body().format() == Format.PLAIN) {
                context.txn.onlyAddsUnless(() -> roots.get(name) != Word.NONE);
            }
            readWhole(context, put.body());
            roots.put(name, context.result(), granted.lease(), granted.evictable());
        };
    }

    private static void createObject(WriteContext context, Body body, @Nullable String lease) {
        if (body.format() == Format.PLAIN) {
            context.txn.onlyAdds();
        }
        long holder = leaseOrAutomatic(context, lease);
        readWhole(context, body);
        if (!Node.isObject(context.m, context.result())) {
            throw new StoreException(
                    ErrorCode.BAD_GRAPH,
                    "the body is " + Node.phrase(context.m, context.result())
                            + ", which has no identity for a lease to hold; put it in an object, or under a root");
        }
        hold(context, holder, context.result());
    }

    private static void readWhole(WriteContext context, Body body) {
        if (body.format() == Format.PLAIN) {
            context.txn.readsNoMore();
        }
        WriteContext.Decoding decoding = context.open(body);
        decoding.decoder().read(decoding.in(), body.format());
        context.setResult(context.stack.pop());
    }

    private Command putObject(Write.PutObject put, Scratch scratch) {
        Body body = put.body();
        String topId = body.format() == Format.PLAIN
                ? null
                : firstReading(
                                body,
                                in -> Optional.ofNullable(
                                        opCounter(scratch).keep(Decoder.skipForId(in, body.format()))))
                        .orElse(null);
        return context -> {
            PatchTarget target = target(context, new Target.Id(put.id()), put.condition());
            context.open(body);
            target.read(context, body.format(), topId);
            context.setResult(context.stack.pop());
        };
    }

    private Command patch(Write.Patch write, Scratch scratch) {
        Body body = write.body();
        Patch patch = firstReading(body, in -> Patch.plan(in, write.kind(), body.format(), opCounter(scratch)));
        return context -> {
            PatchTarget target = target(context, write.target(), write.condition());
            context.open(body);
            patch.run(context, target);
            context.setResult(context.stack.get(target.slot()));
        };
    }

    private static PatchTarget target(WriteContext context, Target target, Condition condition) {
        PatchTarget found = switch (target) {
            case Target.Root(String name) -> {
                int slot = context.stack.push(context.txn.roots().require(name));
                context.reportLeaseOf(name);
                yield new PatchTarget(name, slot);
            }
            case Target.Id(String id) -> new PatchTarget(null, context.stack.push(context.txn.require(id)));
        };
        context.check(target, condition, () -> context.stack.get(found.slot()));
        return found;
    }

    private static long leaseOrAutomatic(WriteContext context, @Nullable String lease) {
        Roots roots = context.txn.roots();
        return lease != null ? roots.useLease(lease) : roots.grant(AUTOMATIC_TTL_SECONDS, false);
    }

    private static void hold(WriteContext context, long lease, long object) {
        context.setResult(object);
        context.txn.roots().hold(lease, object);
    }

    private OpCounter opCounter(Scratch scratch) {
        return new OpCounter(limits.ops(), "patch", scratch);
    }

    private <T> T firstReading(Body body, Function<GraphSource, T> reader) {
        try (HeapAccess access = new HeapAccess(space.heap(), space.shapes(), RequestBudget.current(), true);
                GraphSource in = WriteContext.source(body, access, limits)) {
            T plan = reader.apply(in);
            in.finish();
            return plan;
        }
    }
}
