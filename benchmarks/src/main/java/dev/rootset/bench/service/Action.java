package dev.rootset.bench.service;

import java.io.IOException;

/** A piece of a workload, which throws if the server gives a wrong result. */
@FunctionalInterface
interface Action {
    void run() throws IOException, InterruptedException;
}
