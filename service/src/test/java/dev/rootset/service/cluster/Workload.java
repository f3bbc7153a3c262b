package dev.rootset.service.cluster;

import dev.rootset.service.Http;

/** What concurrent clients do while nodes fail, and what must be true of it afterwards. */
interface Workload {
    /** Before any fault. */
    void prepare(Http heap);

    /** A little work through one node. Returns whether it was answered, and fails if an answer was wrong. */
    boolean step(Http heap);

    /** Once the faults and the clients have stopped. */
    void verify(Http heap) throws Exception;
}
