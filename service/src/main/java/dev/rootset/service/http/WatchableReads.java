package dev.rootset.service.http;

import dev.rootset.service.heaps.LongPolls;
import dev.rootset.service.heaps.Watchers;
import dev.rootset.service.http.server.Exchange;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.request.Selection;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.Watch;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.util.AsciiString;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Answers a read in the way that its client asks for: now, once it differs, or as a stream of events. */
@Component
public final class WatchableReads {
    private static final AsciiString LAST_EVENT_ID = AsciiString.cached("last-event-id");

    private final Watchers watchers;

    WatchableReads(Watchers watchers) {
        this.watchers = watchers;
    }

    /** Serves the read, as the handler's last act. The route takes {@code waitSeconds} and {@code changes}. */
    public void serve(Call call, Selection selection) throws IOException {
        Exchange exchange = call.exchange();
        boolean changes = call.query().flag("changes");
        Long waitSeconds = call.query().count("waitSeconds");
        long deadlineNanos = waitSeconds == null ? 0 : LongPolls.deadlineNanos(waitSeconds);
        if (Preferences.prefers(exchange.list(HttpHeaderNames.ACCEPT), Preferences.EVENTS, Preferences.JSON)) {
            Subscription events =
                    open(call, selection, changes, exchange.headers().get(LAST_EVENT_ID));
            new EventStream(call, events, watchers).start();
        } else if (changes) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER, "changes is for a stream: send Accept: " + EventStream.TYPE);
        } else if (waitSeconds == null || waitSeconds == 0) {
            call.reply().read(selection);
        } else {
            Subscription events = open(call, selection, false, call.condition().ifNoneMatch());
            new WatchPoll(call, selection, events, deadlineNanos).awaitNext();
        }
    }

    private Subscription open(Call call, Selection selection, boolean changes, @Nullable String lastEtag) {
        ServedHeap heap = call.heap();
        call.countAsWatch();
        return watchers.open(call.request(), heap, new Watch(selection, JsonEncoding.INSTANCE, changes), lastEtag);
    }
}
