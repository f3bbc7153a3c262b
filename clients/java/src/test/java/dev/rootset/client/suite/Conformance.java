package dev.rootset.client.suite;

import dev.rootset.client.Rootset;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;

/** All the suites, each test in a heap of its own. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(120)
public abstract class Conformance implements ScenarioSuite, BindingSuite, UpdateSuite, LifecycleSuite {
    private Rootset client;
    private Rootset heap;

    protected abstract Rootset connect();

    @BeforeAll
    protected void openClient() {
        client = connect();
    }

    @BeforeEach
    protected void makeHeap() {
        heap = Suite.newHeap(client);
    }

    @AfterEach
    protected void dropHeap() {
        heap.dropHeap();
    }

    @AfterAll
    protected void closeClient() {
        client.close();
    }

    @Override
    public Rootset db() {
        return heap;
    }
}
