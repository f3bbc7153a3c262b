package dev.rootset.service.launch;

import java.util.Map;
import java.util.stream.Stream;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;

/**
 * Keeps Spring's account of its own start out of the log. These levels are not in {@code application.properties}, where
 * they would also silence {@code --trace} and {@code --logging.level.root=debug}.
 */
final class QuietLibraries {
    private static final Map<String, Object> DEFAULTS = Map.of(
            "spring.main.log-startup-info", "false",
            "logging.level.org.springframework", "warn",
            // This logger warns of a failed start, which is then reported again.
            "logging.level.org.springframework.boot.web.server.reactive.context", "error");

    private QuietLibraries() {}

    static void applyTo(ConfigurableEnvironment environment) {
        boolean verbose = Stream.of("debug", "trace")
                        .anyMatch(
                                flag -> !environment.getProperty(flag, "false").equals("false"))
                || environment.containsProperty("logging.level.root");
        if (!verbose) {
            environment.getPropertySources().addLast(new MapPropertySource("quietLibraries", DEFAULTS));
        }
    }
}
