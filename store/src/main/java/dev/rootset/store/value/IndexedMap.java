package dev.rootset.store.value;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongMap;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.RadixSort;
import dev.rootset.store.scratch.Scratch;

/**
 * The body of a large map: two tables. One holds (arrival number, key, value) and gives the order; the other holds
 * (hash of the key, arrival number) and finds a key. Every edit takes logarithmic time, wherever it falls.
 */
final class IndexedMap {
    static final int ORDER = 1;
    static final int INDEX = 2;
    private static final int ORDER_WIDTH = 3;
    private static final int INDEX_WIDTH = 2;
    private static final int ARRIVAL = 0;
    static final int KEY = 1;
    private static final int VALUE = 2;

    private IndexedMap() {}

    static long empty(Mutator m) {
        return of(m, Word.EMPTY, Word.EMPTY);
    }

    static long size(Mutator m, long body) {
        return Tree.size(m, m.load(body, ORDER));
    }

    static long keyAt(Mutator m, long body, long index) {
        return Tree.get(m, m.load(body, ORDER), index, KEY);
    }

    static long valueAt(Mutator m, long body, long index) {
        return Tree.get(m, m.load(body, ORDER), index, VALUE);
    }

    static long nextPossiblyWeak(Mutator m, long body, long from) {
        return Tree.nextPossiblyWeak(m, m.load(body, ORDER), from);
    }

    static long indexOf(Mutator m, long body, long key) {
        long index = m.load(body, INDEX);
        long hash = Word.ofInteger(hash(m, key));
        long size = Tree.size(m, index);
        for (long at = Table.lowerBound(m, index, hash); at < size && Tree.get(m, index, at, 0) == hash; at++) {
            long place = Table.lowerBound(m, m.load(body, ORDER), Tree.get(m, index, at, 1));
            if (Text.equal(m, keyAt(m, body, place), key)) {
                return place;
            }
        }
        return -1;
    }

    static long set(Mutator m, long body, long place, long value) {
        long order = m.load(body, ORDER);
        long edited = Tree.set(m, order, place, Tree.get(m, order, place, ARRIVAL), keyAt(m, body, place), value);
        return of(m, edited, m.load(body, INDEX));
    }

    static long append(Mutator m, long body, long key, long value) {
        long order = m.load(body, ORDER);
        long index = m.load(body, INDEX);
        long size = Tree.size(m, order);
        long arrival = size == 0 ? Word.ofInteger(0) : Tree.get(m, order, size - 1, ARRIVAL) + 1;
        long hash = Word.ofInteger(hash(m, key));
        return of(
                m,
                Tree.insert(m, order, ORDER_WIDTH, size, arrival, key, value),
                Tree.insert(m, index, INDEX_WIDTH, Table.lowerBound(m, index, hash), hash, arrival, Word.NONE));
    }

    static long remove(Mutator m, long body, long place) {
        long order = m.load(body, ORDER);
        long index = m.load(body, INDEX);
        long arrival = Tree.get(m, order, place, ARRIVAL);
        long at = Table.lowerBound(m, index, Word.ofInteger(hash(m, keyAt(m, body, place))));
        while (Tree.get(m, index, at, 1) != arrival) {
            at++;
        }
        return of(m, Tree.remove(m, order, place), Tree.remove(m, index, at));
    }

    /** The body for the tree of (key, value) in slot {@code pairs}. A safepoint. */
    static long build(HeapAccess access, Frame frame, int pairs) {
        Mutator m = access.mutator();
        int count = Math.toIntExact(Tree.size(m, frame.get(pairs)));
        try (Scratch scratch = access.newScratch()) {
            LongArray hashes = new LongArray(scratch);
            for (int i = 0; i < count; i++) {
                hashes.add(hash(m, Tree.get(m, frame.get(pairs), i, 0)) << Integer.SIZE | i);
                access.safepoint();
            }
            LongArray byHash = RadixSort.sort(hashes, Integer.SIZE, scratch, access::safepoint);
            LongSet repeats = new LongSet(scratch);
            LongMap lastRepeat = new LongMap(scratch);
            int distinct = dropRepeats(access, frame, pairs, byHash, repeats, lastRepeat);
            long built = 0;
            for (int i = 0; i < count; i++) {
                if (!repeats.contains(i)) {
                    TreeBuilder.beforeEntry(m, frame, ORDER_WIDTH, built++);
                    frame.push(Word.ofInteger(i));
                    frame.push(Tree.get(m, frame.get(pairs), i, 0));
                    frame.push(Tree.get(m, frame.get(pairs), Math.max(i, lastRepeat.get(i)), 1));
                }
                access.safepoint();
            }
            frame.set(pairs, TreeBuilder.finish(m, frame, ORDER_WIDTH, distinct));
            for (int i = 0; i < distinct; i++) {
                TreeBuilder.beforeEntry(m, frame, INDEX_WIDTH, i);
                frame.push(Word.ofInteger(byHash.get(i) >>> Integer.SIZE));
                frame.push(Word.ofInteger(placeOf(byHash.get(i))));
                access.safepoint();
            }
            return of(m, frame.get(pairs), TreeBuilder.finish(m, frame, INDEX_WIDTH, distinct));
        }
    }

    /** Compacts {@code byHash} to the first of each set of equal keys, and returns how many are left. */
    private static int dropRepeats(
            HeapAccess access, Frame frame, int pairs, LongArray byHash, LongSet repeats, LongMap lastRepeat) {
        Mutator m = access.mutator();
        int distinct = 0;
        for (int i = 0; i < byHash.size(); i++) {
            long entry = byHash.get(i);
            int first = -1;
            for (int j = distinct - 1; first < 0 && j >= 0 && (byHash.get(j) ^ entry) >>> Integer.SIZE == 0; j--) {
                long tree = frame.get(pairs);
                int earlier = placeOf(byHash.get(j));
                if (Text.equal(m, Tree.get(m, tree, earlier, 0), Tree.get(m, tree, placeOf(entry), 0))) {
                    first = earlier;
                }
            }
            if (first < 0) {
                byHash.set(distinct++, entry);
            } else {
                repeats.add(placeOf(entry));
                lastRepeat.put(first, placeOf(entry));
            }
            access.safepoint();
        }
        return distinct;
    }

    private static int placeOf(long hashAndPlace) {
        return (int) hashAndPlace;
    }

    private static long hash(Mutator m, long key) {
        return Text.hash(m, key) >>> 33;
    }

    private static long of(Mutator m, long order, long index) {
        long body = Cell.allocate(m, Cell.header(Cell.INDEXED_MAP, 0, 0), 2);
        m.store(body, ORDER, order);
        m.store(body, INDEX, index);
        return body;
    }
}
