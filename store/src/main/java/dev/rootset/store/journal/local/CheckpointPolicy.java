package dev.rootset.store.journal.local;

/**
 * When a checkpoint is due.
 *
 * <p>The folder peaks while one is written: the old checkpoint, the log and the new one. Starting once the first two
 * reach 1.75 times the new one, plus the allowance, keeps that peak near 2.75 times the live data, and leaves some room
 * for the writes that arrive meanwhile. The new one's size is guessed from the old one's and from how far the heap has
 * shrunk since, so deleting data brings a checkpoint on although it hardly adds to the log.
 *
 * @param allowanceBytes how much a folder may hold before anything is done about it
 * @param checkpointBytes the size of the last checkpoint
 * @param usedBytesThen the heap's memory when that was taken
 */
record CheckpointPolicy(long allowanceBytes, long checkpointBytes, long usedBytesThen) {
    private static final double GROWTH = 1.75;

    /** Replaying less than this share of the checkpoint or the allowance is quicker than writing a checkpoint. */
    private static final int SHORT_LOG_DIVISOR = 8;

    /** Whether the folder is large enough that {@link #due} could become true with no further write. */
    boolean worthWatching(long logBytes) {
        return checkpointBytes + logBytes >= allowanceBytes;
    }

    boolean due(long logBytes, long usedBytes) {
        double remaining = usedBytes >= usedBytesThen ? 1 : (double) usedBytes / usedBytesThen;
        return checkpointBytes + logBytes >= allowanceBytes + (long) (GROWTH * remaining * checkpointBytes);
    }

    boolean dueAtShutdown(long logBytes) {
        return logBytes > Math.max(allowanceBytes, checkpointBytes) / SHORT_LOG_DIVISOR;
    }
}
