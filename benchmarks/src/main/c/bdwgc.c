/*
 * Runs a job on the Boehm-Demers-Weiser collector. The arguments are those of Job.java, and then the number of
 * markers, or "incremental". The workloads are described where they are written for Rootset.
 */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#ifdef __linux__
#include <sys/syscall.h>
#include <unistd.h>
#endif

#include "workload.h"

enum { MAX_EVENTS = 1 << 20, MAX_THREADS = 1024, LEAST_GAP_NANOS = 20000 };

struct event {
    const char *kind;
    int64_t end, nanos;
};

struct task {
    int64_t (*run)(int thread);
    int thread;
    int64_t result;
};

struct job job;

/* From malloc, since bdwgc would scan a static array in every pause. */
static struct event *events;
static int event_count;

int64_t now_nanos(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1000000000LL + time.tv_nsec;
}

static int64_t cpu_nanos(void) {
    struct timespec time;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    return time.tv_sec * 1000000000LL + time.tv_nsec;
}

#ifdef __linux__
/* Takes the C library's place, so that bdwgc's heap and tables get huge pages as the other subjects' do. */
void *mmap(void *address, size_t bytes, int protection, int flags, int file, off_t offset) {
    void *mapped = (void *)syscall(SYS_mmap, address, bytes, protection, flags, file, offset);
    if (mapped != MAP_FAILED && (flags & MAP_ANONYMOUS)) madvise(mapped, bytes, MADV_HUGEPAGE);
    return mapped;
}
#endif

/* How much of the process lies in huge pages, which shows that asking for them worked. */
static void print_huge_pages(void) {
    FILE *summary = fopen("/proc/self/smaps_rollup", "r");
    char line[128];
    long kilobytes;
    while (summary && fgets(line, sizeof line, summary))
        if (sscanf(line, "AnonHugePages: %ld", &kilobytes) == 1) printf("= huge_pages_mb %f\n", kilobytes / 1024.0);
    if (summary) fclose(summary);
}

void fail(const char *what) {
    fprintf(stderr, "wrong result: %s\n", what);
    exit(1);
}

static void *run_task(void *argument) {
    struct task *task = argument;
    task->result = task->run(task->thread);
    return NULL;
}

int64_t in_parallel(int64_t (*run)(int thread)) {
    /* Once a second thread has existed, bdwgc takes locks that a plain program would not pay for. */
    if (job.threads == 1) return run(0);
    pthread_t threads[MAX_THREADS];
    struct task tasks[MAX_THREADS];
    int64_t sum = 0;
    for (int at = 0; at < job.threads; at++) {
        tasks[at] = (struct task){run, at, 0};
        check(pthread_create(&threads[at], NULL, run_task, &tasks[at]) == 0, "a new thread");
    }
    for (int at = 0; at < job.threads; at++) {
        pthread_join(threads[at], NULL);
        sum += tasks[at].result;
    }
    return sum;
}

static void record(const char *kind, int64_t start, int64_t end) {
    if (event_count < MAX_EVENTS) events[event_count++] = (struct event){kind, end, end - start};
}

static int64_t last_step;

void gaps_resume(void) { last_step = now_nanos(); }

void gaps_step(void) {
    int64_t now = now_nanos();
    if (now - last_step >= LEAST_GAP_NANOS) record("gap", last_step, now);
    last_step = now;
}

/*
 * What the collecting thread does before and after the world is stopped counts as a stall. An incremental cycle tells
 * only of its stops, so its other work shows in the gaps alone.
 */
static void on_collection(GC_EventType type) {
    static int64_t began, last;
    int64_t now = now_nanos();
    switch (type) {
    case GC_EVENT_START: began = now; break;
    case GC_EVENT_PRE_STOP_WORLD: if (began) record("stall", last, now); break;
    case GC_EVENT_POST_START_WORLD: record("pause", last, now); break;
    case GC_EVENT_END: record("stall", last, now); record("cycle", began, now); began = 0; break;
    default: return;
    }
    last = now;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void measure(const struct workload *workload, int warm_ups, int iterations) {
    double *all = calloc(warm_ups + iterations, sizeof *all), *millis = all + warm_ups;
    int64_t checksum = 0, from = 0, cpu_before = 0;
    if (workload->start) workload->start();
    for (int at = -warm_ups; at < iterations; at++) {
        if (at == 0) cpu_before = cpu_nanos(), from = now_nanos();
        int64_t start = now_nanos(), result = workload->iterate();
        millis[at] = (now_nanos() - start) / 1e6;
        if (at >= 0) checksum += result;
    }
    int64_t to = now_nanos();
    double cpu_millis = (cpu_nanos() - cpu_before) / 1e6 / iterations, cold_millis = all[0];
    qsort(millis, iterations, sizeof *millis, ascending);
    printf("measured %lld %lld\n", (long long)to, (long long)(to - from));
    printf("= time_ms %f\n", (millis[(iterations - 1) / 2] + millis[iterations / 2]) / 2);
    printf("= cpu_ms %f\n= cold_time_ms %f\n", cpu_millis, cold_millis);
    print_huge_pages();
    printf("= checksum %d\n", (int)(checksum & INT32_MAX));
    printf("= heap_mb %f\n", (GC_get_heap_size() + GC_get_unmapped_bytes()) / 1048576.0);
    if (workload->finish) workload->finish();
    for (int at = 0; at < event_count; at++)
        printf("%s %lld %lld\n", events[at].kind, (long long)events[at].end, (long long)events[at].nanos);
}

int main(int count, char **arguments) {
    const struct workload *workload = workloads;
    while (count == 8 && workload->name && strcmp(workload->name, arguments[1]) != 0) workload++;
    if (count != 8 || !workload->name || atoi(arguments[3]) > MAX_THREADS) {
        fprintf(stderr, "usage: bdwgc WORKLOAD SIZE THREADS HEAP_BYTES WARM_UPS ITERATIONS MARKERS|incremental\n");
        return 2;
    }
    job = (struct job){atoi(arguments[2]), atoi(arguments[3])};
    size_t heap_bytes = strtoull(arguments[4], NULL, 10);
    events = calloc(MAX_EVENTS, sizeof *events);
    int incremental = strcmp(arguments[7], "incremental") == 0;
    setenv("GC_MARKERS", incremental ? "1" : arguments[7], 1);
    /* As with typed layouts, only an object's start counts. That also saves bdwgc a byte of padding on each. */
    GC_set_all_interior_pointers(0);
    GC_INIT();
    if (atoi(arguments[7]) > 1) GC_start_mark_threads();
    if (heap_bytes > 0) {
        check(GC_expand_hp(heap_bytes - GC_get_heap_size()), "room for the heap");
        GC_set_max_heap_size(GC_get_heap_size());
        /* Or it would give up at the limit without collecting first. */
        GC_set_max_retries(2);
    }
    if (incremental) {
        GC_enable_incremental();
        check(GC_is_incremental_mode(), "the incremental mode");
    }
    GC_set_on_collection_event(on_collection);
    measure(workload, atoi(arguments[5]), atoi(arguments[6]));
    return 0;
}
