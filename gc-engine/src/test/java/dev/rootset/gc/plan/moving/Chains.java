package dev.rootset.gc.plan.moving;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.growChain;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.Heaps;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** What the moving collectors' tests do with the chains that {@link Heaps#growChain} makes. */
public final class Chains {
    private Chains() {}

    /** The links' addresses, from the first on. */
    public static long[] addresses(Mutator mutator, long chain) {
        return LongStream.iterate(chain, link -> link != 0, link -> mutator.load(link, 0))
                .toArray();
    }

    /** Grows a chain in a new slot of a frame, with a dead object of {@code gapBytes} after each link. */
    public static void growSparse(Mutator mutator, Frame frame, long links, long linkBytes, long gapBytes) {
        int slot = frame.push(0);
        for (long link = 0; link < links; link++) {
            growChain(mutator, frame, slot, 1, linkBytes);
            mutator.allocate(Layout.POINTER_FREE, gapBytes);
        }
    }

    /** How many links are at another address now. */
    public static long moved(long[] before, long[] after) {
        return IntStream.range(0, before.length)
                .filter(link -> before[link] != after[link])
                .count();
    }

    /** Allocates so many bytes of garbage, a kilobyte at a time. */
    public static void litter(Mutator mutator, long bytes) {
        for (long done = 0; done < bytes; done += KB) {
            mutator.allocate(Layout.POINTER_FREE, KB);
        }
    }
}
