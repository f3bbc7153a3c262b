package dev.rootset.gc.memory;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/** The system calls that the engine makes, on 64-bit Linux and macOS. */
public final class VirtualMemory {
    private static final boolean MAC = isMac();

    private static final int PROT_READ_WRITE = 0x3;
    private static final int MAP_PRIVATE = 0x2;
    private static final int MAP_FIXED = 0x10;
    private static final int MAP_ANONYMOUS = MAC ? 0x1000 : 0x20;
    private static final int MAP_NORESERVE = MAC ? 0x40 : 0x4000;
    private static final long MAP_FAILED = -1;
    private static final int MADV_DONTNEED = 4;
    private static final int MADV_HUGEPAGE = 14;
    private static final int MADV_NOHUGEPAGE = 15;
    private static final int MADV_POPULATE_WRITE = 23;
    private static final int SC_PAGESIZE = MAC ? 29 : 30;
    private static final int SC_PHYS_PAGES = MAC ? 200 : 85;
    private static final int CLOCK_THREAD_CPUTIME_ID = MAC ? 16 : 3;

    private static final MethodHandle MMAP =
            link("mmap", JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_INT, JAVA_INT, JAVA_INT, JAVA_LONG);
    private static final MethodHandle MUNMAP = link("munmap", JAVA_INT, JAVA_LONG, JAVA_LONG);
    private static final MethodHandle MADVISE = link("madvise", JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT);
    private static final MethodHandle SYSCONF = link("sysconf", JAVA_LONG, JAVA_INT);
    private static final MethodHandle CLOCK_GETTIME =
            link("clock_gettime", FunctionDescriptor.of(JAVA_INT, JAVA_INT, ADDRESS), Linker.Option.critical(true));

    private static final long OS_PAGE_BYTES = call(() -> (long) SYSCONF.invokeExact(SC_PAGESIZE));

    private interface Call {
        long make() throws Throwable;
    }

    private VirtualMemory() {}

    /** The size of the machine's memory. */
    public static long physicalBytes() {
        return OS_PAGE_BYTES * call(() -> (long) SYSCONF.invokeExact(SC_PHYS_PAGES));
    }

    /** The processor time that the calling platform thread has used. */
    public static long threadCpuNanos() {
        long[] time = new long[2];
        call(() -> (int) CLOCK_GETTIME.invokeExact(CLOCK_THREAD_CPUTIME_ID, MemorySegment.ofArray(time)));
        return time[0] * 1_000_000_000 + time[1];
    }

    /** The size of the system's pages: the least that it backs, or takes back. */
    public static long pageBytes() {
        return OS_PAGE_BYTES;
    }

    /** Maps zeroed memory, which takes room only once it is written. */
    public static long reserve(long bytes) {
        long address = map(0, bytes, 0);
        if (address == MAP_FAILED) {
            throw new IllegalStateException("the system refused to reserve " + bytes
                    + " bytes of address space; check ulimit -v and vm.overcommit_memory");
        }
        // Where Linux gives huge pages unasked, the first write to each side table would take one.
        adviseHugePages(address, bytes, false);
        return address;
    }

    public static void unmap(long address, long bytes) {
        call(() -> (int) MUNMAP.invokeExact(address, bytes));
    }

    /** Zeroes a range, giving its whole system pages back. */
    public static void discard(long address, long bytes) {
        long from = (address + OS_PAGE_BYTES - 1) & -OS_PAGE_BYTES;
        long to = (address + bytes) & -OS_PAGE_BYTES;
        if (from < to && giveBack(from, to - from)) {
            Memory.zero(address, from - address);
            Memory.zero(to, address + bytes - to);
        } else {
            Memory.zero(address, bytes);
        }
    }

    /** Asks Linux to back a range with huge pages from now on, or not to. It may ignore that. */
    public static void adviseHugePages(long address, long bytes, boolean wanted) {
        if (!MAC) {
            call(() -> (int) MADVISE.invokeExact(address, bytes, wanted ? MADV_HUGEPAGE : MADV_NOHUGEPAGE));
        }
    }

    /** Backs a range now, as a write to each page would. Returns false on macOS, and on Linux before 5.14. */
    public static boolean populate(long address, long bytes) {
        long from = address & -OS_PAGE_BYTES;
        return !MAC && call(() -> (int) MADVISE.invokeExact(from, address + bytes - from, MADV_POPULATE_WRITE)) == 0;
    }

    private static boolean giveBack(long address, long bytes) {
        // No advice on macOS promises zeros, so there a fresh mapping replaces the range.
        return MAC
                ? map(address, bytes, MAP_FIXED) != MAP_FAILED
                : call(() -> (int) MADVISE.invokeExact(address, bytes, MADV_DONTNEED)) == 0;
    }

    private static long map(long address, long bytes, int extraFlags) {
        int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | extraFlags;
        return call(() -> (long) MMAP.invokeExact(address, bytes, PROT_READ_WRITE, flags, -1, 0L));
    }

    private static long call(Call call) {
        try {
            return call.make();
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new IllegalStateException("a system call threw", e);
        }
    }

    private static MethodHandle link(String name, MemoryLayout result, MemoryLayout... arguments) {
        return link(name, FunctionDescriptor.of(result, arguments));
    }

    @SuppressWarnings("restricted")
    private static MethodHandle link(String name, FunctionDescriptor function, Linker.Option... options) {
        Linker linker = Linker.nativeLinker();
        return linker.downcallHandle(linker.defaultLookup().findOrThrow(name), function, options);
    }

    private static boolean isMac() {
        String system = System.getProperty("os.name", "");
        if (!system.startsWith("Mac") && !system.startsWith("Linux")) {
            throw new UnsupportedOperationException("the engine runs on Linux and macOS, not on " + system);
        }
        return system.startsWith("Mac");
    }
}
