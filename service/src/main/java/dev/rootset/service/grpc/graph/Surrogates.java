package dev.rootset.service.grpc.graph;

import dev.rootset.store.value.Wtf8;

/** Finds what WTF-8 has and a protobuf string cannot hold. */
final class Surrogates {
    private Surrogates() {}

    /** Whether the bytes from {@code from} up to {@code end} encode a surrogate. */
    static boolean occurIn(byte[] wtf8, int from, int end) {
        for (int at = Wtf8.nextEscape(wtf8, from, end); at < end; at = Wtf8.nextEscape(wtf8, at + 1, end)) {
            if (Wtf8.isSurrogateAt(wtf8, at, end)) {
                return true;
            }
        }
        return false;
    }
}
