#ifndef WORKLOAD_H
#define WORKLOAD_H

#define GC_THREADS
#include <gc.h>
#include <stdint.h>

struct job {
    int size, threads;
};

/* Only iterate is required. It returns a checksum. */
struct workload {
    const char *name;
    void (*start)(void);
    int64_t (*iterate)(void);
    void (*finish)(void);
};

extern struct job job;
/* Ends with an entry that has no name. */
extern const struct workload workloads[];

int64_t now_nanos(void);

/* As in Gaps.java, for one thread. */
void gaps_resume(void);
void gaps_step(void);

_Noreturn void fail(const char *what);
/* Runs a task on each of the job's threads, and adds up the results. */
int64_t in_parallel(int64_t (*run)(int thread));

static inline void check(int condition, const char *what) {
    if (!condition) fail(what);
}

#endif
