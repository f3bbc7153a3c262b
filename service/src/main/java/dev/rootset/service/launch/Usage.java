package dev.rootset.service.launch;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.springframework.core.io.ClassPathResource;

/** What the server says about how to start it. */
public final class Usage {
    private static final List<String> NO_SETTINGS = List.of("help", "version");

    private Usage() {}

    public static String help() {
        try {
            return new ClassPathResource("launch/help.txt").getContentAsString(UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static String version() {
        // Only a jar has a manifest.
        return "Rootset "
                + Objects.requireNonNullElse(Usage.class.getPackage().getImplementationVersion(), "unpackaged");
    }

    static UsageException unknownFlag(String name) {
        return refusal(PlainText.name("--" + name) + " is not a setting.", name);
    }

    /** Follows the fault with the flag that is nearest to what was typed. */
    static UsageException refusal(String fault, String typed) {
        String name = PlainText.name(typed);
        Optional<String> nearest = Spelling.nearest(name, NO_SETTINGS, flag -> flag)
                .or(() -> KnownSettings.nearest(name).map(Setting::name));
        return new UsageException(fault
                + nearest.map(flag -> " Did you mean --" + flag + "?")
                        .orElse(" Settings look like --rootset.data-dir=DIR."));
    }
}
