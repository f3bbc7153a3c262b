/* The engine workloads for bdwgc. The parameters are those of Shapes.java. */
#include <stdio.h>
#include <string.h>

#include "workload.h"

static int below(uint64_t *dice, int bound) {
    *dice = *dice * 6364136223846793005ULL + 1442695040888963407ULL;
    return (int)(((*dice >> 32) * bound) >> 32);
}

/* GCBench, and a full cycle over one of its trees */

enum { DOUBLES = 500000, LEAST_DEPTH = 4 };

struct tree {
    struct tree *left, *right;
    int i, j;
};

static struct tree *large_tree;

static int tree_nodes(int depth) { return (1 << (depth + 1)) - 1; }

static int count(struct tree *node) { return node ? 1 + count(node->left) + count(node->right) : 0; }

static struct tree *populate(int depth, struct tree *node) {
    if (depth > 0) {
        node->left = GC_NEW(struct tree);
        node->right = GC_NEW(struct tree);
        populate(depth - 1, node->left);
        populate(depth - 1, node->right);
    }
    return node;
}

static struct tree *top_down(int depth) { return populate(depth, GC_NEW(struct tree)); }

static struct tree *bottom_up(int depth) {
    if (depth == 0) return GC_NEW(struct tree);
    struct tree *left = bottom_up(depth - 1), *right = bottom_up(depth - 1), *node = GC_NEW(struct tree);
    node->left = left;
    node->right = right;
    return node;
}

static int64_t build(int depth, int trees, struct tree *(*make)(int)) {
    for (int at = 1; at < trees; at++) make(depth);
    check(count(make(depth)) == tree_nodes(depth), "the last tree of a depth");
    return (int64_t)trees * tree_nodes(depth);
}

static int64_t gcbench_thread(int thread) {
    (void)thread;
    int kept_depth = job.size - 2;
    int64_t built = 0;
    bottom_up(job.size);
    struct tree *kept = top_down(kept_depth);
    double *doubles = GC_MALLOC_ATOMIC(DOUBLES * sizeof *doubles);
    for (int at = 0; at < DOUBLES; at++) doubles[at] = 1.0 / (at + 1);
    for (int depth = LEAST_DEPTH; depth <= kept_depth; depth += 2) {
        int trees = 2 * tree_nodes(job.size) / tree_nodes(depth);
        built += build(depth, trees, top_down);
        built += build(depth, trees, bottom_up);
    }
    check(count(kept) == tree_nodes(kept_depth) && doubles[999] == 1.0 / 1000, "what was kept");
    GC_reachable_here(doubles);
    return built;
}

static int64_t gcbench(void) { return in_parallel(gcbench_thread); }

static void full_cycle_start(void) { large_tree = top_down(job.size); }

static int64_t full_cycle(void) {
    GC_gcollect();
    return 0;
}

static void full_cycle_finish(void) { check(count(large_tree) == tree_nodes(job.size), "the tree"); }

/* Larson. Pointer-free blocks are not cleared, which bdwgc alone allows. */

enum { LARSON_SLOTS = 5000, LEAST_BYTES = 8, MOST_BYTES = 1000, HAND_OVERS = 10 };

static int64_t ***tables;
static int turn;

static void larson_start(void) {
    tables = GC_MALLOC(job.threads * sizeof *tables);
    for (int at = 0; at < job.threads; at++) tables[at] = GC_MALLOC(LARSON_SLOTS * sizeof **tables);
}

static int64_t larson_thread(int thread) {
    int64_t **table = tables[(thread + turn) % job.threads], total = 0;
    uint64_t dice = turn * job.threads + thread;
    for (int step = 0; step < job.size; step++) {
        int slot = below(&dice, LARSON_SLOTS);
        int bytes = LEAST_BYTES + below(&dice, MOST_BYTES - LEAST_BYTES + 1);
        int64_t *block = GC_MALLOC_ATOMIC(bytes);
        block[0] = (int64_t)slot << 10 | bytes;
        block[bytes / 8 - 1] = block[0];
        table[slot] = block;
    }
    for (int slot = 0; slot < LARSON_SLOTS; slot++) {
        int64_t *block = table[slot];
        if (!block) continue;
        check(block[0] >> 10 == slot && block[(block[0] & 1023) / 8 - 1] == block[0], "a block");
        total += block[0] & 1023;
    }
    return total;
}

static int64_t larson(void) {
    int64_t handed_over = 0;
    for (turn = 0; turn < HAND_OVERS; turn++) handed_over += in_parallel(larson_thread);
    return handed_over;
}

/* Message window */

enum { MESSAGE_BYTES = 1024, MESSAGES_PER_SLOT = 5 };

static int64_t worst_nanos;

static int64_t window(void) {
    int slots = job.size / MESSAGES_PER_SLOT;
    unsigned char **ring = GC_MALLOC(slots * sizeof *ring);
    int64_t sum = 0;
    worst_nanos = 0;
    for (int id = 0; id < job.size; id++) {
        int64_t start = now_nanos();
        ring[id % slots] = memset(GC_MALLOC_ATOMIC(MESSAGE_BYTES), id, MESSAGE_BYTES);
        int64_t nanos = now_nanos() - start;
        if (nanos > worst_nanos) worst_nanos = nanos;
    }
    for (int id = job.size - slots; id < job.size; id++) {
        check(ring[id % slots][MESSAGE_BYTES - 1] == (id & 0xFF), "a message");
        sum += id & 0xFF;
    }
    GC_reachable_here(ring);
    return sum;
}

static void window_finish(void) { printf("= worst_ms %f\n", worst_nanos / 1e6); }

/* Splay */

enum { SPLAY_NODES = 8000, PAYLOAD_DEPTH = 5, REPLACEMENTS = 80, NUMBERS_BYTES = 40, TEXT_BYTES = 48 };

struct splay {
    struct splay *child[2];
    void **payload;
    int64_t key;
};

static struct splay *root;
static int64_t *keys, serial;
static uint64_t splay_dice = 1;

static void *data(int bytes, int64_t first) {
    int64_t *words = GC_MALLOC_ATOMIC(bytes);
    words[0] = first;
    return words;
}

static void **payload(int depth, int64_t key) {
    void *first = depth == 0 ? data(NUMBERS_BYTES, key) : payload(depth - 1, key);
    void *second = depth == 0 ? data(TEXT_BYTES, key) : payload(depth - 1, key);
    void **pair = GC_MALLOC(2 * sizeof *pair);
    pair[0] = first;
    pair[1] = second;
    return pair;
}

static struct splay *splay(struct splay *node, int64_t key) {
    struct splay header = {0}, *last[2] = {&header, &header};
    while (key != node->key) {
        int side = key > node->key;
        struct splay *child = node->child[side];
        if (child && key != child->key && (key > child->key) == side) {
            node->child[side] = child->child[!side];
            child->child[!side] = node;
            node = child;
            child = node->child[side];
        }
        if (!child) break;
        last[side]->child[side] = node;
        last[side] = node;
        node = child;
    }
    last[1]->child[1] = node->child[0];
    last[0]->child[0] = node->child[1];
    node->child[0] = header.child[1];
    node->child[1] = header.child[0];
    return node;
}

static int64_t splay_insert(void) {
    int64_t key = (++serial * 0x9E3779B1LL) & 0xFFFFFFFFLL;
    void **tree = payload(PAYLOAD_DEPTH, key);
    struct splay *node = GC_NEW(struct splay);
    node->payload = tree;
    node->key = key;
    if (root) {
        struct splay *near = splay(root, key);
        int side = key > near->key;
        node->child[side] = near->child[side];
        node->child[!side] = near;
        near->child[side] = NULL;
    }
    root = node;
    return key;
}

static void splay_remove(int64_t key) {
    struct splay *found = splay(root, key);
    void *leaf = found->payload;
    for (int level = 0; level <= PAYLOAD_DEPTH; level++) leaf = ((void **)leaf)[key >> level & 1];
    check(found->key == key && *(int64_t *)leaf == key, "a node and its payload");
    root = found->child[1];
    if (found->child[0]) {
        root = splay(found->child[0], key);
        root->child[1] = found->child[1];
    }
}

static void splay_start(void) {
    keys = GC_MALLOC_ATOMIC(SPLAY_NODES * sizeof *keys);
    for (int at = 0; at < SPLAY_NODES; at++) keys[at] = splay_insert();
}

static int64_t splay_rounds(void) {
    int64_t removed = 0;
    for (int step = 0; step < job.size * REPLACEMENTS; step++) {
        int at = below(&splay_dice, SPLAY_NODES);
        splay_remove(keys[at]);
        removed += keys[at];
        keys[at] = splay_insert();
    }
    return removed;
}

/* Churn */

enum { NODES_PER_MEGABYTE = 8192, PAYLOAD_BYTES = 88, CHUNK = 1024, STEPS = 100000, TEMPORARIES = 32, TEMPORARY = 64 };

struct old {
    struct old *peer;
    int64_t *payload;
    int64_t id, peer_id;
};

static struct old ***chunks;
static int old_nodes;
static uint64_t churn_dice = 1;

static struct old *old(int id) { return chunks[id / CHUNK][id % CHUNK]; }

static int64_t rewire(struct old *node, int peer_id) {
    int64_t before = node->peer_id;
    node->peer = old(peer_id);
    node->peer_id = peer_id;
    return before;
}

static void churn_start(void) {
    old_nodes = job.size * NODES_PER_MEGABYTE;
    chunks = GC_MALLOC(old_nodes / CHUNK * sizeof *chunks);
    for (int id = 0; id < old_nodes; id++) {
        if (id % CHUNK == 0) chunks[id / CHUNK] = GC_MALLOC(CHUNK * sizeof **chunks);
        struct old *node = chunks[id / CHUNK][id % CHUNK] = GC_NEW(struct old);
        node->id = id;
        rewire(node, below(&churn_dice, id + 1));
        node->payload = data(PAYLOAD_BYTES, id);
    }
}

static int64_t churn(void) {
    int64_t sum = 0;
    gaps_resume();
    for (int step = 0; step < STEPS; step++) {
        gaps_step();
        void *list = NULL;
        for (int made = 0; made < TEMPORARIES; made++) {
            void **temporary = GC_MALLOC(TEMPORARY);
            *temporary = list;
            list = temporary;
        }
        struct old *node = old(below(&churn_dice, old_nodes));
        sum += rewire(node, below(&churn_dice, old_nodes));
        int renewed = below(&churn_dice, old_nodes);
        int64_t *fresh = data(PAYLOAD_BYTES, renewed);
        old(renewed)->payload = fresh;
    }
    return sum;
}

static void churn_finish(void) {
    for (int id = 0; id < old_nodes; id++)
        check(*old(id)->payload == id && old(id)->peer->id == old(id)->peer_id, "a node");
}

const struct workload workloads[] = {
    {"gcbench", NULL, gcbench, NULL},
    {"tree-cycle", full_cycle_start, full_cycle, full_cycle_finish},
    {"larson", larson_start, larson, NULL},
    {"window", NULL, window, window_finish},
    {"splay", splay_start, splay_rounds, NULL},
    {"churn", churn_start, churn, churn_finish},
    {"graph-cycle", churn_start, full_cycle, churn_finish},
    {0},
};
