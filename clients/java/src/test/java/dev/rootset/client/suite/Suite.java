package dev.rootset.client.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.Rootset;
import dev.rootset.client.RootsetException;
import java.util.UUID;

/** Tests that hold for a server and for an embedded store alike. */
public interface Suite {
    /** A client whose heap is new for each test. */
    Rootset db();

    /** A client for a heap that has just been made. The caller drops it. */
    static Rootset newHeap(Rootset any) {
        Rootset heap = any.heap("java-" + UUID.randomUUID());
        heap.createHeap(128L << 20, null);
        return heap;
    }

    static ErrorCode codeOf(Runnable call) {
        Throwable thrown = catchThrowable(call::run);
        assertThat(thrown).isInstanceOf(RootsetException.class);
        return ((RootsetException) thrown).code();
    }
}
