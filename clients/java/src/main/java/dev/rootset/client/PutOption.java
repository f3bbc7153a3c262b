package dev.rootset.client;

import dev.rootset.client.session.Session;
import java.time.Duration;

/** A lifetime or a condition for a put. */
public final class PutOption {
    private final String name;
    private final Object value;

    private PutOption(String name, Object value) {
        this.name = name;
        this.value = value;
    }

    /** The root is deleted after that time, rounded up to seconds, unless it is {@linkplain Rootset#renew renewed}. */
    public static PutOption ttl(Duration ttl) {
        return new PutOption("ttlSeconds", Session.seconds(ttl));
    }

    /** The root is deleted when the lease ends. */
    public static PutOption lease(Lease lease) {
        return lease(lease.id());
    }

    /** The root is deleted when the lease of that id ends. */
    public static PutOption lease(String id) {
        return new PutOption("lease", id);
    }

    /** The root's lease, and whether it is evictable, stay as they are. Without this a put makes it permanent. */
    public static PutOption keepLease() {
        return lease("keep");
    }

    /** The heap may delete the root to make room, the least recently used first. */
    public static PutOption evictable() {
        return new PutOption("evictable", true);
    }

    /** The put is refused unless the ETag is current. */
    public static PutOption ifMatch(String etag) {
        return new PutOption("ifMatch", etag);
    }

    /** The put is refused if the root exists. */
    public static PutOption ifAbsent() {
        return new PutOption("ifNoneMatch", "*");
    }

    /** The option's name in the HTTP API's batches. */
    public String name() {
        return name;
    }

    /** The option's value there. */
    public Object value() {
        return value;
    }

    @Override
    public String toString() {
        return name + "=" + value;
    }
}
