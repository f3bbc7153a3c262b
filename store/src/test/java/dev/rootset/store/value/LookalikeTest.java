package dev.rootset.store.value;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.Mutator;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.junit.jupiter.api.Test;

class LookalikeTest {
    @Test
    void numbersAndTextThatSpellAnAddressKeepNothingAlive() {
        try (Heap heap = Heap.create(HeapConfig.of(16 << 20).withVerifying(true));
                Mutator m = heap.mutator()) {
            Frame victims = m.frame();
            Spool decoys = new Spool(m);
            for (int serial = 1; serial <= 500; serial++) {
                long address = Node.stored(m, serial, Kind.MAP);
                victims.push(address);
                heap.weakTable().put(m, serial, address);
                char[] digits = Long.toString(address).toCharArray();
                decoys.add(Numbers.of(m, digits, 0, digits.length));
                for (int pad = 0; pad < 8; pad++) {
                    ByteBuffer bytes = ByteBuffer.allocate(pad + Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
                    decoys.add(Text.of(m, bytes.putLong(pad, address).array(), 0, pad + Long.BYTES));
                    decoys.add(Text.of(m, bytes.array(), pad, 7));
                }
            }
            victims.truncate(1);
            m.park();

            assertThat(heap.collect(CycleKind.FULL).reapedKeys()).isEqualTo(499);
        }
    }
}
