package dev.rootset.store.write;

import dev.rootset.store.scratch.HashIndex;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Wtf8;

/** A request's labels, numbered in the order that they came. They are packed, since there may be millions. */
final class Labels {
    private final HashIndex index;
    // Each label is its length in bytes, and then those bytes, eight to a word.
    private final LongArray words;
    private final LongArray starts;

    /** The names last as long as {@code kept}, but they can be looked up only for as long as {@code scratch}. */
    Labels(Scratch kept, Scratch scratch) {
        index = new HashIndex(scratch);
        words = new LongArray(kept);
        starts = new LongArray(kept);
    }

    long count() {
        return starts.size();
    }

    String name(long number) {
        long start = starts.get(number);
        byte[] bytes = new byte[(int) words.get(start)];
        for (int i = 0; i < bytes.length; i++) {
            bytes[i] = (byte) (words.get(start + 1 + i / Long.BYTES) >>> (i % Long.BYTES * Byte.SIZE));
        }
        return Wtf8.decode(bytes);
    }

    /** The label's number, or -1. */
    long find(String name) {
        byte[] bytes = Wtf8.encode(name);
        return index.find(Text.hash(bytes, 0, bytes.length), number -> matches(number, bytes));
    }

    /** The label's number, which is the next one if the label is new. {@code step} runs often if that takes long. */
    long findOrAdd(String name, Runnable step) {
        byte[] bytes = Wtf8.encode(name);
        long hash = Text.hash(bytes, 0, bytes.length);
        long found = index.find(hash, number -> matches(number, bytes));
        if (found >= 0) {
            return found;
        }
        starts.add(words.size());
        words.add(bytes.length);
        for (int at = 0; at < bytes.length; at += Long.BYTES) {
            words.add(wordAt(bytes, at));
        }
        index.add(hash, count() - 1, step);
        return count() - 1;
    }

    private boolean matches(long number, byte[] bytes) {
        long start = starts.get(number);
        boolean same = words.get(start) == bytes.length;
        for (int at = 0; same && at < bytes.length; at += Long.BYTES) {
            same = words.get(start + 1 + at / Long.BYTES) == wordAt(bytes, at);
        }
        return same;
    }

    private static long wordAt(byte[] bytes, int start) {
        long word = 0;
        for (int at = Math.min(bytes.length, start + Long.BYTES) - 1; at >= start; at--) {
            word = word << Byte.SIZE | (bytes[at] & 0xFF);
        }
        return word;
    }
}
