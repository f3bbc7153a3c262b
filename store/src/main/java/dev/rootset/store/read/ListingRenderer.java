package dev.rootset.store.read;

import com.dynatrace.hash4j.hashing.HashStream64;
import dev.rootset.store.Lease;
import dev.rootset.store.graph.GraphSink;
import dev.rootset.store.json.JsonRenderer;
import dev.rootset.store.request.RootPage;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Output;
import dev.rootset.store.value.Word;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Renders a page of the listing of roots. */
final class ListingRenderer extends Renderer {
    private final RootPage page;

    ListingRenderer(Transaction txn, RootPage page) {
        super(txn);
        this.page = page;
    }

    @Override
    GraphSink sink(Scratch bytes, Output.Sink to) {
        return new JsonRenderer(txn, bytes, SEND_BYTES, to, false);
    }

    @Override
    Findings serialize(GraphSink sink, Scratch pass, boolean measuring) throws IOException {
        JsonRenderer out = (JsonRenderer) sink;
        out.punctuation("{\"roots\":[");
        String before = "{\"name\":";
        for (RootPage.Entry root : page.roots()) {
            member(out, before, root.name());
            member(out, ",\"id\":", root.id());
            Lease lease = root.lifetime().lease();
            if (lease != null) {
                member(out, ",\"lease\":", lease.id());
                member(out, ",\"expiresAt\":", lease.expiresAt().toString());
            }
            out.punctuation(root.lifetime().evictable() ? ",\"evictable\":true}" : "}");
            before = ",{\"name\":";
            out.safepoint();
        }
        member(out, "],\"next\":", page.next());
        out.punctuation("}");
        return new Findings(false, false, false);
    }

    @Override
    String etag(Findings findings, Output first, @Nullable HashStream64 drained, Scratch pass) {
        return page.etag();
    }

    @Override
    boolean hashesContent() {
        return false;
    }

    private static void member(JsonRenderer out, String key, @Nullable String text) throws IOException {
        out.punctuation(key);
        if (text == null) {
            out.scalar(Word.NULL);
        } else {
            out.string(text);
        }
    }
}
