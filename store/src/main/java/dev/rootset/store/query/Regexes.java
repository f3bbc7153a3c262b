package dev.rootset.store.query;

import com.google.re2j.Pattern;
import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import dev.rootset.store.value.Wtf8;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs {@code match} and {@code search} on RE2/J, whose time is at most the text's length times the program's size. That
 * product is counted as work before a match begins. Each call in the query keeps the pattern that it compiled last.
 *
 * <p>RE2/J knows nothing of safepoints. So whatever may take it long leaves the event loop, and runs on a copy of the
 * text while the mutator is parked.
 */
final class Regexes {
    /** A step is one instruction of the program at one byte of the text. */
    private static final int STEPS_PER_VISIT = 32;

    /** Work up to this many visits takes less than about 0.1 ms. */
    private static final int SHORT_VISITS = 256;

    /** Work from this many visits on takes some microseconds. */
    private static final int NOTABLE_VISITS = 8;

    /** The bytes, and the builder and the string that they are decoded into. */
    private static final int HEAP_BYTES_PER_TEXT_BYTE = 5;

    /** A translation may write a character as a range of two escapes, in a builder of two bytes for each char. */
    private static final int HEAP_BYTES_PER_PATTERN_BYTE = 32;

    private final Evaluation evaluation;
    private final Transaction txn;
    private final Mutator m;
    private final Strings strings;

    // Indexed by each call's slot.
    private final List<@Nullable Call> calls = new ArrayList<>();

    /** What one call in the query compiled last. */
    private static final class Call {
        /** The compiled pattern, or null if the pattern is not an I-Regexp. */
        @Nullable
        Pattern program;

        long size;
        long chargedBytes;
    }

    Regexes(Evaluation evaluation, Strings strings) {
        this.evaluation = evaluation;
        this.txn = evaluation.txn;
        this.m = evaluation.m;
        this.strings = strings;
    }

    /** The subject and the pattern may be any value, or Nothing. A safepoint. */
    boolean holds(Logical.Regex regex, long subject, long pattern) {
        if (subject == Word.NONE || pattern == Word.NONE || !Text.is(m, subject) || !Text.is(m, pattern)) {
            return false;
        }
        evaluation.stack.push(subject);
        Call call = prepare(regex.slot(), pattern);
        long text = evaluation.stack.pop();
        return call.program != null && run(call.program, call.size, regex.whole(), text);
    }

    private Call prepare(int slot, long pattern) {
        while (calls.size() <= slot) {
            calls.add(null);
        }
        Call call = calls.get(slot);
        if (call == null) {
            call = new Call();
            calls.set(slot, call);
        }
        long previous = evaluation.slots.get(slot);
        evaluation.slots.set(slot, pattern);
        if (previous == Slot.UNSET || !strings.equal(previous, pattern)) {
            compile(call, evaluation.slots.get(slot));
        }
        return call;
    }

    private void compile(Call call, long pattern) {
        IRegexp.checkLength(Text.length(m, pattern));
        chargeAtLeast(call, (long) Text.length(m, pattern) * HEAP_BYTES_PER_PATTERN_BYTE);
        String source = Wtf8.decode(strings.copy(pattern));
        if (IRegexp.mayNameCategory(source)) {
            // The first use of a category builds the tables of all.
            txn.budget().beforeBlocking();
            txn.parked(Categories::load);
        }
        IRegexp.Translation translation =
                this.<IRegexp.@Nullable Translation>perform(1 + source.length() / 4, () -> IRegexp.translate(source));
        call.program = null;
        if (translation != null) {
            chargeAtLeast(call, translation.heapBytes());
            call.size = translation.size();
            call.program = perform(translation.visitsToCompile(), () -> Pattern.compile(translation.re2()));
        }
    }

    private void chargeAtLeast(Call call, long bytes) {
        if (bytes > call.chargedBytes) {
            evaluation.scratch.chargeHeap(bytes - call.chargedBytes);
            call.chargedBytes = bytes;
        }
    }

    private boolean run(Pattern program, long size, boolean whole, long subject) {
        long length = Text.length(m, subject);
        long visits = 1 + (length + 1) * size / STEPS_PER_VISIT;
        evaluation.work.visits(visits);
        if (visits <= SHORT_VISITS) {
            boolean matches = matches(program, whole, Text.string(m, subject));
            safepointIfNotable(visits);
            return matches;
        }
        txn.budget().beforeBlocking();
        try (Scratch scratch = txn.newScratch()) {
            scratch.chargeHeap(length * HEAP_BYTES_PER_TEXT_BYTE);
            byte[] bytes = strings.copy(subject);
            long charsPerTurn = Math.ceilDiv((long) SHORT_VISITS * STEPS_PER_VISIT, size);
            return parked(() -> matches(program, whole, new YieldingText(txn, Wtf8.decode(bytes), charsPerTurn)));
        }
    }

    private static boolean matches(Pattern program, boolean whole, CharSequence text) {
        return whole ? program.matcher(text).matches() : program.matcher(text).find();
    }

    /** Counts and does some work that does not touch the heap. A safepoint. */
    private <T extends @Nullable Object> T perform(long visits, Supplier<T> work) {
        evaluation.work.visits(visits);
        safepointIfNotable(visits);
        if (visits <= SHORT_VISITS) {
            return work.get();
        }
        txn.budget().beforeBlocking();
        return parked(work);
    }

    private void safepointIfNotable(long visits) {
        if (visits >= NOTABLE_VISITS) {
            txn.longSafepoint();
        }
    }

    private <T extends @Nullable Object> T parked(Supplier<T> work) {
        txn.park();
        try {
            return work.get();
        } finally {
            txn.unpark();
        }
    }
}
