package dev.rootset.cluster.raft;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LogFormatTest {
    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4})
    void recordsOfAnySizeComeBackWholeFromTheEntryThatClaimedThem(long seed) throws IOException {
        Random random = new Random(seed);
        List<ByteString> written = new ArrayList<>();
        List<ByteString> read = new ArrayList<>();
        List<ByteString> parts = new ArrayList<>();
        LogFormat.Packer packer = new LogFormat.Packer(entry -> {
            assertThat(entry.size()).isLessThanOrEqualTo(LogFormat.ENTRY_BYTES);
            byte kind = entry.byteAt(0);
            assertThat(parts.isEmpty()).isEqualTo(kind == LogFormat.WHOLE || kind == LogFormat.FIRST);
            if (kind == LogFormat.WHOLE) {
                read.addAll(LogFormat.wholeRecords(entry));
            } else {
                parts.add(entry.substring(1));
            }
            if (kind == LogFormat.LAST) {
                read.add(ByteString.copyFrom(parts));
                parts.clear();
            }
            assertThat(read.size()).isEqualTo(written.size());
        });
        for (int i = 0; i < 200; i++) {
            int nearEdge = (1 + random.nextInt(2)) * LogFormat.ENTRY_BYTES - random.nextInt(16);
            byte[] record = new byte[random.nextInt(3) == 0 ? nearEdge : 1 + random.nextInt(1 << random.nextInt(18))];
            random.nextBytes(record);
            int split = random.nextInt(record.length);
            AwaitedEntry entry = new AwaitedEntry() {
                @Override
                public void writeTo(OutputStream out) throws IOException {
                    out.write(record, 0, split);
                    out.write(record[split]);
                    out.write(record, split + 1, record.length - split - 1);
                }
            };
            packer.add(entry, () -> written.add(ByteString.copyFrom(record)));
        }
        packer.finishEntry();
        assertThat(read).hasSize(200).isEqualTo(written);
    }
}
