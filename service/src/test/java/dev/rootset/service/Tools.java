package dev.rootset.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;

/** What tests need beside the JDK. Where a tool is missing its tests are skipped, unless {@code REQUIRE_TOOLS} is set. */
public final class Tools {
    private Tools() {}

    public static void need(String... programs) throws IOException, InterruptedException {
        for (String program : programs) {
            Process search = new ProcessBuilder("sh", "-c", "command -v " + program).start();
            need(search.waitFor() == 0, program + " is not installed");
        }
    }

    public static void need(boolean present, String whatIsMissing) {
        if (!present && System.getenv().getOrDefault("REQUIRE_TOOLS", "").isEmpty()) {
            System.out.println("Skipped: a test, since " + whatIsMissing);
            assumeTrue(false, whatIsMissing);
        }
        assertThat(present).as(whatIsMissing).isTrue();
    }
}
