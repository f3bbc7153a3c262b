package dev.rootset.service.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.v1.WatchKind;
import dev.rootset.v1.WatchResponse;

/** The events of one watch, over either transport. */
public interface Events extends AutoCloseable {
    /** Waits for the next whole event. Returns null at a clean end, and throws {@link Refused} at any other. */
    WatchResponse next();

    /** The next event, which must be of this kind. */
    default WatchResponse next(WatchKind kind) {
        WatchResponse event = next();
        assertThat(event).as("the next event").isNotNull();
        assertThat(event.getKind()).as(event::toString).isEqualTo(kind);
        return event;
    }

    /** The JSON of the next event, which must be a value. */
    default String nextJson() {
        return next(WatchKind.WATCH_KIND_VALUE).getJson().toStringUtf8();
    }

    @Override
    void close();
}
