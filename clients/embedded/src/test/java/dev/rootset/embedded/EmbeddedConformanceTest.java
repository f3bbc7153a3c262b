package dev.rootset.embedded;

import dev.rootset.client.Rootset;
import dev.rootset.client.suite.Conformance;

/** The client's suites on a store in this process. */
class EmbeddedConformanceTest extends Conformance {
    @Override
    protected Rootset connect() {
        return EmbeddedRootset.inMemory();
    }
}
