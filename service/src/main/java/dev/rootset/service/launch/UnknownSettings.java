package dev.rootset.service.launch;

import static org.springframework.core.env.CommandLinePropertySource.COMMAND_LINE_PROPERTY_SOURCE_NAME;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/**
 * Finds the names that are set and that nothing reads. Such a flag is refused. A variable, a system property or a key
 * in a file gets a warning, since those are shared: with other programs, or with a newer release during an upgrade.
 */
final class UnknownSettings {
    private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{([^:{}$]+)");

    /** The variables of the clients, the load tests and the build's scripts. */
    private static final Pattern OTHER_PROGRAMS = Pattern.compile("ROOTSET_(URL|TOKEN|HEAP|GRPC|CACHE|IMAGE)");

    /** The variables that Kubernetes sets for a service whose name begins with {@code rootset}, each with its value. */
    private static final Pattern SERVICE_LINK = Pattern.compile(
            "\\w+_(SERVICE_HOST=|SERVICE_PORT(_\\w+)?=|PORT_\\d+_(TCP|UDP|SCTP)(_\\w+)?=|PORT=(tcp|udp|sctp)://).*");

    private final List<EnumerablePropertySource<?>> sources = new ArrayList<>();

    /** The names that some value refers to as {@code ${name}}. An operator may make up any name for that. */
    private final Set<String> placeholders = new HashSet<>();

    UnknownSettings(ConfigurableEnvironment environment) {
        for (var source : environment.getPropertySources()) {
            if (source instanceof EnumerablePropertySource<?> listed) {
                sources.add(listed);
                for (String name : listed.getPropertyNames()) {
                    PLACEHOLDER
                            .matcher(String.valueOf(listed.getProperty(name)))
                            .results()
                            .forEach(reference -> placeholders.add(lettersOf(reference.group(1))));
                }
            }
        }
    }

    /** Returns the warnings, or throws {@link UsageException} for the first unknown flag. */
    List<String> check() {
        List<String> warnings = new ArrayList<>();
        for (var source : sources) {
            for (String name : source.getPropertyNames()) {
                Optional<String> warning;
                if (source.getName().equals(COMMAND_LINE_PROPERTY_SOURCE_NAME)) {
                    warning = checkFlag(name);
                } else if (source instanceof SystemEnvironmentPropertySource) {
                    warning = checkVariable(name, String.valueOf(source.getProperty(name)));
                } else {
                    warning = checkKey(name, source);
                }
                warning.ifPresent(warnings::add);
            }
        }
        return warnings;
    }

    private Optional<String> checkFlag(String name) {
        if (isRead(name)) {
            return Optional.empty();
        }
        if (!KnownSettings.belongsToSpring(name)) {
            throw Usage.unknownFlag(name);
        }
        return KnownSettings.nearest(name)
                .filter(nearest -> Spelling.isMistyped(name, nearest.name()))
                .filter(_ -> SpringMetadata.find(name).isEmpty())
                .map(nearest -> ignored("The flag " + PlainText.name("--" + name), Optional.of("--" + nearest.name())));
    }

    private Optional<String> checkVariable(String name, String value) {
        if (!Setting.keyOf(name.replace('_', '.')).startsWith("rootset.")
                || OTHER_PROGRAMS.matcher(name).matches()
                || SERVICE_LINK.matcher(name + "=" + value).matches()
                || isRead(name)
                || KnownSettings.ALL.stream().anyMatch(setting -> setting.isSetBy(name))) {
            return Optional.empty();
        }
        return Optional.of(ignored(
                "The environment variable " + PlainText.name(name),
                KnownSettings.nearest(name.replace('_', '.')).map(Setting::variable)));
    }

    private Optional<String> checkKey(String name, EnumerablePropertySource<?> source) {
        if (!name.toLowerCase(Locale.ROOT).startsWith("rootset.") || isRead(name) || isEmptyGroup(name, source)) {
            return Optional.empty();
        }
        return Optional.of(ignored(
                "The key " + PlainText.name(name) + " in " + PlainText.escape(source.getName()),
                KnownSettings.nearest(name).map(Setting::name)));
    }

    private boolean isRead(String name) {
        return KnownSettings.find(name).isPresent() || placeholders.contains(lettersOf(name));
    }

    /**
     * Whether a key is only an empty heading. In YAML, a heading with nothing under it becomes a key with an empty
     * value.
     */
    private static boolean isEmptyGroup(String name, EnumerablePropertySource<?> source) {
        String prefix = Setting.keyOf(name) + ".";
        return "".equals(source.getProperty(name))
                && KnownSettings.ALL.stream().anyMatch(setting -> setting.key().startsWith(prefix));
    }

    private static String ignored(String subject, Optional<String> nearest) {
        return subject + " is not a setting, and is ignored."
                + nearest.map(name -> " Did you mean " + name + "?").orElse("");
    }

    /** A placeholder finds {@code my.name} in {@code MY_NAME} too. */
    private static String lettersOf(String name) {
        return Setting.keyOf(name).replace(".", "");
    }
}
