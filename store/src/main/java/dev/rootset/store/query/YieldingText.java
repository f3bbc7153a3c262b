package dev.rootset.store.query;

import dev.rootset.store.txn.Transaction;

/**
 * The subject of a long match, which is read while the mutator is parked. Nothing preempts a virtual thread, so now and
 * then a read passes a safepoint. That lets other requests run, and stops the match if its client has left.
 */
final class YieldingText implements CharSequence {
    private final Transaction txn;
    private final String text;
    private final long charsPerTurn;
    private long charsRead;

    YieldingText(Transaction txn, String text, long charsPerTurn) {
        this.txn = txn;
        this.text = text;
        this.charsPerTurn = charsPerTurn;
    }

    @Override
    public char charAt(int index) {
        if (++charsRead > charsPerTurn) {
            charsRead = 0;
            txn.unpark();
            try {
                txn.longSafepoint();
            } finally {
                txn.park();
            }
        }
        return text.charAt(index);
    }

    @Override
    public int length() {
        return text.length();
    }

    @Override
    public CharSequence subSequence(int start, int end) {
        return text.substring(start, end);
    }

    @Override
    public String toString() {
        return text;
    }
}
