package dev.rootset.cluster;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.raft.Member;
import dev.rootset.cluster.wire.Link;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.time.Duration;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Another node. Greeting it in each round shows whether it is up, its disk, and any newer catalog. */
final class Peer {
    private static final Logger LOG = LoggerFactory.getLogger(Peer.class);

    /** In election timeouts. This is also how long a forwarded request can hang on a frozen node. */
    private static final double GREETING_LIMIT = 3;

    private static final double RECONNECT_EVERY = 5;

    private final Node node;
    private final Link link;
    private volatile Member member;
    private volatile Call.@Nullable Greeting greeting;

    // The greeting thread's own.
    private @Nullable String reportedFault;
    private long reconnectedNanos = System.nanoTime();

    Peer(Node node, String name, String address, Link link) {
        this.node = node;
        this.link = link;
        this.member = Member.absent(name, address);
    }

    /** As last seen. */
    Member member() {
        return member;
    }

    boolean isUp() {
        return greeting != null;
    }

    /** Whether it says that it has never belonged to a cluster. */
    boolean isBlank() {
        Call.Greeting last = greeting;
        return last != null && last.cluster() == null;
    }

    /** See {@link Protocol#send}. */
    <R> R send(@Nullable UUID group, Call<R> call, @Nullable Duration limit) {
        return Protocol.send(link, member.node(), group, call, limit);
    }

    void greet() {
        try {
            Catalog known = node.folder().catalog();
            Call.Greeting answer = send(
                    null,
                    new Call.Hello(known == null ? -1 : known.version()),
                    node.config().timeouts(GREETING_LIMIT));
            check(answer, known);
            if (answer.newer() != null) {
                node.adopt(answer.newer());
            }
            if (greeting == null || !member.equals(answer.member())) {
                LOG.info("The node {} is up", member.node());
            }
            member = answer.member();
            greeting = answer;
            reportedFault = null;
        } catch (StoreException e) {
            lose(e.getMessage());
        } catch (IOException e) {
            LOG.error("Cannot store the catalog", e);
        }
    }

    void close() {
        link.close();
    }

    private void check(Call.Greeting answer, @Nullable Catalog known) {
        Member found = answer.member();
        String fault = null;
        if (!found.node().equals(member.node()) || !found.address().equals(member.address())) {
            fault = "calls itself " + found.node() + "=" + found.address();
        } else if (known != null
                && answer.cluster() != null
                && !answer.cluster().equals(known.cluster())) {
            fault = "belongs to another cluster";
        }
        if (fault != null) {
            throw new StoreException(
                    ErrorCode.UNAVAILABLE, "the node " + member.node() + "=" + member.address() + " " + fault);
        }
    }

    private void lose(String fault) {
        greeting = null;
        link.reset();
        if (node.isClosed()) {
            return;
        }
        if (!fault.equals(reportedFault)) {
            LOG.warn("A peer is down: {}", fault);
            reportedFault = fault;
        }
        long now = System.nanoTime();
        if (now - reconnectedNanos > node.config().timeouts(RECONNECT_EVERY).toNanos()) {
            reconnectedNanos = now;
            Thread.startVirtualThread(() -> node.raft().reconnect(member.node()));
        }
    }
}
