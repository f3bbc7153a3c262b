package dev.rootset.bench.engine.work;

/** The workloads' fixed parameters. The C program repeats them, and the checksums show that it agrees. */
public final class Shapes {
    public static final int GCBENCH_DOUBLES = 500_000;
    public static final int GCBENCH_LEAST_DEPTH = 4;

    public static final int LARSON_SLOTS = 5_000;
    public static final int LARSON_LEAST_BYTES = 8;
    public static final int LARSON_MOST_BYTES = 1_000;
    public static final int LARSON_HAND_OVERS = 10;

    public static final int MESSAGE_BYTES = 1_024;
    public static final int MESSAGES_PER_SLOT = 5;

    public static final int SPLAY_NODES = 8_000;
    public static final int SPLAY_PAYLOAD_DEPTH = 5;
    public static final int SPLAY_REPLACEMENTS = 80;
    public static final int SPLAY_NUMBERS_BYTES = 40;
    public static final int SPLAY_TEXT_BYTES = 48;

    /** A slot of 8 bytes, a node of 32 and its payload. */
    public static final int CHURN_NODES_PER_MEGABYTE = 8_192;

    public static final int CHURN_PAYLOAD_BYTES = 88;
    public static final int CHURN_CHUNK_SLOTS = 1_024;
    public static final int CHURN_STEPS = 100_000;
    public static final int CHURN_TEMPORARIES = 32;
    public static final int CHURN_TEMPORARY_BYTES = 64;

    private Shapes() {}

    public static int treeNodes(int depth) {
        return (1 << (depth + 1)) - 1;
    }

    /** Splay's keys: scattered, and all different, since multiplying by an odd number is one to one. */
    public static long splayKey(long serial) {
        return (serial * 0x9E37_79B1L) & 0xFFFF_FFFFL;
    }
}
