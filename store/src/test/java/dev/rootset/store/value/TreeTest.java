package dev.rootset.store.value;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.Mutator;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TreeTest {
    @AutoClose
    private final Heap heap = Heap.create(HeapConfig.of(64 << 20).withVerifying(true));

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 63, 64, 65, 128, 2047, 2048, 2049, 2112, 65536, 65537, 70000})
    void aBuildOfAnySizeHoldsItsEntriesInOrder(int count) {
        try (Mutator m = heap.mutator()) {
            Frame frame = m.frame();
            for (int i = 0; i < count; i++) {
                TreeBuilder.beforeEntry(m, frame, 1, i);
                frame.push(Word.ofInteger(2L * i));
            }
            long tree = TreeBuilder.finish(m, frame, 1, count);

            assertThat(frame.size()).isZero();
            assertThat(entries(m, tree))
                    .isEqualTo(IntStream.range(0, count).mapToObj(i -> 2L * i).toList());
            for (int key = -1; key <= 2 * count; key += 37) {
                assertThat(Table.lowerBound(m, tree, Word.ofInteger(key))).isEqualTo((key + 1) / 2);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void editsAgreeWithAListAndLeaveOlderVersionsAlone(int width) {
        Random random = new Random(width);
        List<Long> model = new ArrayList<>();
        try (Mutator m = heap.mutator()) {
            Frame trees = m.frame();
            trees.push(Word.EMPTY);
            List<Long> halfway = null;
            for (int step = 0; step < 12_000 || !model.isEmpty(); step++) {
                long word = Word.ofInteger(step);
                int roll = random.nextInt(10);
                int index = roll == 0 ? 0 : random.nextInt(Math.max(1, model.size()));
                if (model.isEmpty() || (step < 12_000 && roll < 7)) {
                    index = roll == 1 ? model.size() : index;
                    trees.set(0, Tree.insert(m, trees.get(0), width, index, word, word, word));
                    model.add(index, (long) step);
                } else if (roll == 9) {
                    trees.set(0, Tree.set(m, trees.get(0), index, word, word, word));
                    model.set(index, (long) step);
                } else {
                    trees.set(0, Tree.remove(m, trees.get(0), index));
                    model.remove(index);
                }
                if (step % 1_500 == 0) {
                    assertThat(entries(m, trees.get(0))).isEqualTo(model);
                }
                if (step == 10_000) {
                    trees.push(trees.get(0));
                    halfway = List.copyOf(model);
                }
                m.poll();
            }
            assertThat(trees.get(0)).isEqualTo(Word.EMPTY);
            assertThat(entries(m, trees.get(1))).isEqualTo(halfway);
        }
    }

    @Test
    void aMapAgreesWithALinkedHashMapAsItGrowsPastFlatAndShrinks() {
        Random random = new Random(7);
        Shapes shapes = new Shapes(heap);
        Map<String, Long> model = new LinkedHashMap<>();
        try (Mutator m = heap.mutator()) {
            Frame map = m.frame();
            map.push(Word.EMPTY);
            for (int step = 0; step < 8_000; step++) {
                int number = random.nextInt(300);
                String name = number % 2 == 0 ? "k" + number : "a longer key " + number;
                long key = Text.of(m, name);
                long index = Maps.indexOf(m, map.get(0), key);
                assertThat(index >= 0).isEqualTo(model.containsKey(name));
                if (step / 2_000 % 2 == 0 && random.nextInt(4) > 0) {
                    map.set(0, Maps.put(m, shapes, map.get(0), key, Word.ofInteger(step)));
                    model.put(name, (long) step);
                } else if (index >= 0) {
                    map.set(0, Maps.remove(m, shapes, map.get(0), index));
                    model.remove(name);
                }
                if (step % 50 == 0) {
                    List<Map.Entry<String, Long>> found = new ArrayList<>();
                    for (long i = 0; i < Maps.size(m, map.get(0)); i++) {
                        found.add(Map.entry(
                                Text.string(m, Maps.keyAt(m, map.get(0), i)),
                                Word.integer(Maps.valueAt(m, map.get(0), i))));
                    }
                    assertThat(found).containsExactlyElementsOf(model.entrySet());
                }
                m.poll();
            }
        }
    }

    @Test
    void textSortsByUnsignedBytes() {
        Random random = new Random(3);
        try (Mutator m = heap.mutator()) {
            for (int round = 0; round < 5_000; round++) {
                byte[] a = new byte[random.nextInt(22)];
                random.nextBytes(a);
                byte[] b = Arrays.copyOf(a, random.nextInt(22));
                if (b.length > 0 && random.nextBoolean()) {
                    b[random.nextInt(b.length)] = (byte) random.nextInt();
                }
                int order = Text.compare(m, Text.of(m, a, 0, a.length), Text.of(m, b, 0, b.length));
                assertThat(Integer.signum(order)).isEqualTo(Integer.signum(Arrays.compareUnsigned(a, b)));
            }
        }
    }

    private static List<Long> entries(Mutator m, long tree) {
        List<Long> entries = new ArrayList<>();
        for (long i = 0; i < Tree.size(m, tree); i++) {
            entries.add(Word.integer(Tree.get(m, tree, i, 0)));
        }
        return entries;
    }
}
