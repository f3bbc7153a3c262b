package dev.rootset.client;

import dev.rootset.client.suite.Conformance;
import org.junit.jupiter.api.Tag;

/** The suites against the server in {@code ROOTSET_URL}. */
@Tag("server")
class ServerConformanceTest extends Conformance {
    @Override
    protected Rootset connect() {
        return Rootset.connect();
    }
}
