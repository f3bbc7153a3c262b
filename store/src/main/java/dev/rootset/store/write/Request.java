package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Room;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.Format;
import dev.rootset.store.Lease;
import dev.rootset.store.Target;
import dev.rootset.store.WriteResult;
import dev.rootset.store.effect.Applier;
import dev.rootset.store.effect.Draft;
import dev.rootset.store.json.JsonInput;
import dev.rootset.store.json.Parsers;
import dev.rootset.store.read.Etags;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.View;
import dev.rootset.store.value.Word;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** One try at preparing a write: a draft, and the tools that fill it. */
public final class Request implements AutoCloseable {
    /** A patch or batch up to this size is read even in a full heap, since it may turn out only to remove. */
    private static final int MAX_UNJUDGED_BYTES = 1 << 20;

    /** The slot of the stack that holds the write's top value. */
    private static final int RESULT = 0;

    final Draft draft;
    final Mutator m;
    final Frame stack;
    final Roots roots;
    final Budget budget;

    private final Parsers parsers;
    private @Nullable Decoding decoding;
    private @Nullable Lease lease;
    private boolean grows;

    /** The tools for a request that has a body. */
    record Decoding(
            Body body, JsonInput in, Resolver resolver, Definitions definitions, Decoder decoder, Copier copier) {}

    /** The mutator must be running, with {@link Room#EXCEED}. */
    public Request(ObjectSpace space, Parsers parsers, Mutator m) {
        this.draft = new Draft(space, m);
        this.m = m;
        this.parsers = parsers;
        this.stack = m.frame();
        this.roots = new Roots(draft);
        this.budget = new Budget(space.limits().visitedObjects());
        stack.push(Word.NULL);
    }

    public Draft draft() {
        return draft;
    }

    /** Ends the preparation, and returns how to make the answer once the draft is applied. A safepoint. */
    public Function<Applier.Outcome, WriteResult> seal() {
        if (decoding != null) {
            Body body = decoding.body();
            decoding.in().finish();
            decoding.resolver().checkDefined(() -> parsers.open(body));
        }
        draft.seal();
        if (grows) {
            m.reserve(draft.freshCount() * Long.BYTES);
        }
        m.room(Room.EXCEED);
        long top = Node.isObject(m, stack.get(RESULT)) ? Node.identity(m, stack.get(RESULT)) : 0;
        Function<LongFunction<String>, WriteResult.Labels> labels =
                decoding == null ? idOf -> visitor -> {} : decoding.resolver().results();
        Lease known = lease;
        return outcome -> new WriteResult(
                top == 0 ? null : outcome.id(top),
                outcome.state().revision(),
                outcome.created(),
                labels.apply(outcome::id),
                outcome.lease() != null ? outcome.lease() : known);
    }

    /** Works whether the mutator is running or parked. */
    @Override
    public void close() {
        if (decoding != null) {
            decoding.in().close();
            decoding.resolver().close();
            decoding.definitions().close();
            decoding.decoder().close();
        }
        stack.close();
        draft.close();
    }

    /** Says that the write adds data, so that a full heap refuses it. */
    void grows() {
        grows = true;
        m.room(Room.REFUSE);
    }

    /** Starts on the body. A safepoint. */
    Decoding open(Body body) {
        if (body.sizeBytes() > MAX_UNJUDGED_BYTES) {
            m.room(Room.REFUSE);
        }
        Resolver resolver = new Resolver(draft, roots, body.copyIds());
        Copier copier = new Copier(draft, stack, budget);
        Definitions definitions = new Definitions(draft, stack, resolver, copier, () -> parsers.open(body));
        Decoder decoder = new Decoder(draft, stack, resolver, definitions);
        decoding = new Decoding(body, parsers.open(body), resolver, definitions, decoder, copier);
        if (body.copyIds() && body.format() != Format.PLAIN) {
            try (JsonInput all = parsers.open(body)) {
                resolver.declareCopies(all);
            }
        }
        return decoding;
    }

    Decoding decoding() {
        return Objects.requireNonNull(decoding);
    }

    void setResult(long value) {
        stack.set(RESULT, value);
    }

    long result() {
        return stack.get(RESULT);
    }

    /** Names in the answer the lease that a root has, which the write leaves as it is. */
    void reportLeaseOf(String root) {
        long bound = roots.leaseOf(root);
        lease = bound == Leases.NO_LEASE ? null : new Leases(draft.snapshot().tables()).describe(bound);
    }

    /** Judges a precondition on the value that {@code current} gives, if there is a precondition. A safepoint. */
    void check(Target target, Condition condition, LongSupplier current) {
        if (condition.equals(Condition.NONE)) {
            return;
        }
        View metered = new View() {
            @Override
            public Mutator mutator() {
                return m;
            }

            @Override
            public long body(long object) {
                long body = draft.body(object);
                budget.object(Bodies.size(m, Node.kind(m, object), body));
                return body;
            }
        };
        Etags.check(metered, draft.snapshot(), draft.space().limits(), target, current.getAsLong(), condition);
    }
}
