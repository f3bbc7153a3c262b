package dev.rootset.service;

import com.sun.management.HotSpotDiagnosticMXBean;
import com.sun.management.VMOption;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.lang.management.MemoryUsage;
import javax.management.NotificationEmitter;

/**
 * Keeps the Java heap near what it needs, under ZGC. Left alone, ZGC fills most of {@code -Xmx} with garbage before it
 * collects, which by default is a quarter of the machine's memory, and each new page is a page fault in some request.
 * A soft maximum that the operator has set is left as it is.
 */
final class JavaHeapTarget {
    private static final String SOFT_MAX = "SoftMaxHeapSize";
    private static final long SPARE_BYTES = 384 << 20;

    private JavaHeapTarget() {}

    static void follow() {
        HotSpotDiagnosticMXBean jvm = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
        VMOption.Origin origin = jvm.getVMOption(SOFT_MAX).getOrigin();
        if (!Boolean.parseBoolean(jvm.getVMOption("UseZGC").getValue())
                || (origin != VMOption.Origin.DEFAULT && origin != VMOption.Origin.ERGONOMIC)) {
            return;
        }
        adjust(jvm);
        for (GarbageCollectorMXBean collector : ManagementFactory.getGarbageCollectorMXBeans()) {
            if (collector.getName().endsWith("Cycles") && collector instanceof NotificationEmitter emitter) {
                emitter.addNotificationListener((_, _) -> adjust(jvm), null, null);
            }
        }
    }

    private static void adjust(HotSpotDiagnosticMXBean jvm) {
        long survivedBytes = 0;
        for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans()) {
            MemoryUsage afterCycle = pool.getType() == MemoryType.HEAP ? pool.getCollectionUsage() : null;
            survivedBytes += afterCycle == null ? 0 : afterCycle.getUsed();
        }
        long targetBytes = Math.min(
                survivedBytes + survivedBytes / 2 + SPARE_BYTES,
                Runtime.getRuntime().maxMemory());
        jvm.setVMOption(SOFT_MAX, Long.toString(targetBytes));
    }
}
