package dev.rootset.client.backend;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.RootsetException;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ThreadLocalRandom;

/** The pauses between attempts: exponential, with jitter so that clients that failed together do not return together. */
public final class Backoff {
    private static final long FIRST_MILLIS = 20;
    private static final long LONGEST_MILLIS = 2_000;

    private final long startNanos = System.nanoTime();
    private final Duration timeout;
    private long ceilingMillis = FIRST_MILLIS;

    public Backoff(Duration timeout) {
        this.timeout = timeout;
    }

    /** For attempts that never give up. */
    public static Backoff endless() {
        return new Backoff(Duration.ofDays(365_000));
    }

    /** Sleeps before the next attempt and returns true, or returns false if the time is up. */
    public boolean pause() {
        return pause(Duration.ZERO);
    }

    /** Like {@link #pause()}, for {@code least} or longer, but never past the timeout. */
    public boolean pause(Duration least) {
        long leftMillis = timeout.minusNanos(System.nanoTime() - startNanos).toMillis();
        if (leftMillis <= 0) {
            return false;
        }
        long millis = least.toMillis() + ThreadLocalRandom.current().nextLong(ceilingMillis + 1);
        ceilingMillis = Math.min(LONGEST_MILLIS, ceilingMillis * 2);
        try {
            Thread.sleep(Math.min(millis, leftMillis));
        } catch (InterruptedException e) {
            throw interrupted();
        }
        return true;
    }

    /** Makes a call again and again until an outage is over. Any other refusal is thrown. */
    public static void outlastOutage(Runnable call) {
        Backoff backoff = endless();
        while (true) {
            try {
                call.run();
                return;
            } catch (RootsetException e) {
                if (!isOutage(e)) {
                    throw e;
                }
                backoff.pause();
            }
        }
    }

    /** Whether a refusal says only that no server could take the call just now. */
    public static boolean isOutage(RootsetException refusal) {
        return refusal.code() == ErrorCode.UNAVAILABLE || refusal.code() == ErrorCode.OUTCOME_UNKNOWN;
    }

    /** Sets the thread's flag again, and returns what a call that was interrupted throws. */
    public static CancellationException interrupted() {
        Thread.currentThread().interrupt();
        return new CancellationException("the thread was interrupted");
    }
}
