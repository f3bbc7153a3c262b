package dev.rootset.store.local;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.file.Disk;
import dev.rootset.store.file.LogCapture;
import dev.rootset.store.file.SimulatedDisk;
import dev.rootset.store.journal.local.LocalJournal;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** A drop takes a heap's folder away while the heap's journal still watches it. */
class SlowDropTest {
    /** Longer than a journal waits between two looks at its files. */
    private static final Duration PAUSE = Duration.ofMillis(1_500);

    @Test
    void theJournalDoesNotTakeADropForARemovedFolder() throws IOException {
        try (LogCapture log = new LogCapture(LocalJournal.class);
                LocalStore store = Stores.open(pausingAfterRenaming(Stores.SIMULATED.resolve("heaps/doomed")))) {
            store.putHeap("doomed", null, null);
            store.dropHeap("doomed");
            assertThat(log.text()).doesNotContain("Heap 'doomed' refuses writes");
        }
    }

    private static Disk pausingAfterRenaming(Path folder) {
        Disk disk = new SimulatedDisk();
        InvocationHandler handler = (_, method, arguments) -> {
            try {
                return method.invoke(disk, arguments);
            } catch (InvocationTargetException e) {
                throw e.getCause();
            } finally {
                if (method.getName().equals("rename") && arguments[0].equals(folder)) {
                    Thread.sleep(PAUSE);
                }
            }
        };
        return (Disk) Proxy.newProxyInstance(Disk.class.getClassLoader(), new Class<?>[] {Disk.class}, handler);
    }
}
