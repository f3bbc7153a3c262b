package dev.rootset.store.write;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.json.JsonInput;

/** Refuses a batch or a patch at its first operation past the limit. */
final class OpCounter {
    private final int limit;
    private final String what;
    private int count;

    OpCounter(int limit, String what) {
        this.limit = limit;
        this.what = what;
    }

    void count(JsonInput in) {
        if (++count > limit) {
            throw in.error(
                    ErrorCode.LIMIT_EXCEEDED, "a request may have at most " + limit + " " + what + " operations");
        }
    }
}
