package dev.rootset.store.local;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.Heap;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.List;
import java.util.concurrent.ExecutionException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

@Tag("slow")
class SharedModelTest {
    /** A planted fault shows in nearly every run, but only if the threads happen to meet. */
    private static final int RUNS_TO_CATCH = 40;

    static List<String> collectors() {
        return Heap.collectors();
    }

    @ParameterizedTest
    @MethodSource("collectors")
    void clientsThatShareRootsAgreeWithOneOrderOfTheirCommits(String collector) throws Exception {
        SharedModel.run(collector, 1, collector.equals(collectors().getFirst()) ? 300 : 40, true);
    }

    @Tag("soak")
    @ParameterizedTest
    @MethodSource("collectors")
    void theyAgreeForLong(String collector) throws Exception {
        long seed = Long.getLong("rootset.seed", 1_000);
        for (int run = 0; run < 5; run++) {
            SharedModel.run(collector, seed + run, 600, true);
        }
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource({
        "an object left out of the read set, txn.Transaction, storedBody, recordRead",
        "a root left out of the read set, txn.Roots, find, recordRead",
        "an answer sent before its sync, heap.WriteRunner$Run, attempt, thenGive",
        "a refusal sent before the sync of what it saw, heap.WriteRunner$Run, confirm, awaitOrdered"
    })
    void aPlantedFaultIsCaught(String fault, String className, String caller, String callee) throws Exception {
        Mutant mutant = new Mutant(className, caller, callee);
        Method run = mutant.loadClass(SharedModel.class.getName())
                .getMethod("run", String.class, long.class, int.class, boolean.class);
        assertThat(firstFailure(seed -> run.invoke(null, "generational", seed, 60, true)))
                .as(fault)
                .isInstanceOf(AssertionError.class);
        assertThat(mutant.callsLeftOut()).isPositive();
    }

    @Test
    void aJournalThatDoesNotSyncIsCaught() {
        assertThat(firstFailure(seed -> SharedModel.run("generational", seed, 60, false)))
                .hasMessageContaining("after a power loss");
    }

    private interface Run {
        void with(long seed) throws Exception;
    }

    private static Throwable firstFailure(Run run) {
        for (long seed = 0; seed < RUNS_TO_CATCH; seed++) {
            try {
                run.with(seed);
            } catch (Exception | AssertionError e) {
                Throwable cause = e;
                while (cause instanceof InvocationTargetException || cause instanceof ExecutionException) {
                    cause = cause.getCause();
                }
                return cause;
            }
        }
        return null;
    }
}
