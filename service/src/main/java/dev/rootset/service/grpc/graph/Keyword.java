package dev.rootset.service.grpc.graph;

import com.google.protobuf.ByteString;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The keys that mean something in the graph format. A user's key that looks like one has a further {@code $}. */
enum Keyword {
    ID,
    REF,
    VALUES,
    WEAK,
    BLOB;

    private static final List<Keyword> ALL = List.of(values());

    @SuppressWarnings("ImmutableEnumChecker") // ByteString is immutable, but not marked so.
    private final ByteString word = ByteString.copyFromUtf8(name().toLowerCase(Locale.ROOT));

    /** The keyword that {@code key} spells after one or more {@code $}, if any. */
    static @Nullable Keyword afterDollars(ByteString key) {
        int dollars = 0;
        while (dollars < key.size() && key.byteAt(dollars) == '$') {
            dollars++;
        }
        if (dollars > 0) {
            for (Keyword keyword : ALL) {
                if (key.size() == dollars + keyword.word.size() && key.endsWith(keyword.word)) {
                    return keyword;
                }
            }
        }
        return null;
    }
}
