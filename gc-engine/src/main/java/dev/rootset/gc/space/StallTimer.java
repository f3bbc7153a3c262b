package dev.rootset.gc.space;

import dev.rootset.gc.StallCause;
import java.util.function.BooleanSupplier;

/** Accounts for work that holds up a mutator. */
@FunctionalInterface
public interface StallTimer {
    /** Runs the work, which returns whether it found anything to do, and returns the same. */
    boolean time(StallCause cause, BooleanSupplier work);
}
