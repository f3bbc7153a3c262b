package dev.rootset.service.launch;

import dev.rootset.service.access.TokenSetting;
import dev.rootset.service.launch.Setting.Kind;
import dev.rootset.service.settings.ClusterSettings;
import dev.rootset.service.settings.Settings;
import java.lang.reflect.Parameter;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** Every {@code rootset.*} setting, taken from the records that Spring binds, and the main ones of Spring's own. */
final class KnownSettings {
    /** Spring reads more names under these than its metadata lists, so no name under them is refused. */
    private static final Set<String> SPRING_PREFIXES =
            Set.of("spring", "server", "management", "logging", "info", "springapplicationjson");

    /** The first of equally near settings is the one suggested, so the most used come first. */
    static final List<Setting> ALL = Stream.of(
                    Stream.of(new Setting("server.port", Kind.REQUIRED), new Setting("server.address", Kind.CLEARABLE)),
                    settingsOf("rootset", Settings.class),
                    settingsOf("rootset.cluster", ClusterSettings.class),
                    settingsOf("rootset.tokens[0]", TokenSetting.class),
                    Stream.of(
                            new Setting("rootset.tokens", Kind.CLEARABLE),
                            new Setting("spring.grpc.server.port", Kind.REQUIRED),
                            new Setting("spring.grpc.server.address", Kind.CLEARABLE),
                            new Setting("spring.config.import", Kind.CLEARABLE),
                            new Setting("server.ssl.bundle", Kind.CLEARABLE),
                            new Setting("debug", Kind.BOOLEAN),
                            new Setting("trace", Kind.BOOLEAN)))
            .flatMap(group -> group)
            .toList();

    private KnownSettings() {}

    static Optional<Setting> find(String name) {
        String key = Setting.keyOf(name);
        return ALL.stream().filter(setting -> setting.key().equals(key)).findFirst();
    }

    static boolean belongsToSpring(String name) {
        return SPRING_PREFIXES.contains(Setting.keyOf(name).split("\\.", 2)[0]);
    }

    static Optional<Setting> nearest(String name) {
        return Spelling.nearest(name, ALL, Setting::name);
    }

    private static Stream<Setting> settingsOf(String prefix, Class<?> group) {
        return Stream.of(group.getDeclaredConstructors()[0].getParameters()).flatMap(component -> {
            String name = prefix + "." + DataObjectPropertyName.toDashedForm(component.getName());
            return component.getType().isRecord()
                    ? settingsOf(name, component.getType())
                    : Stream.of(new Setting(name, kindOf(name, component)));
        });
    }

    private static Kind kindOf(String name, Parameter component) {
        if (component.getType() == boolean.class) {
            return Kind.BOOLEAN;
        }
        DefaultValue standard = component.getAnnotation(DefaultValue.class);
        boolean hasDefault =
                standard != null && !String.join("", standard.value()).isEmpty();
        // An empty address stands for every address of the machine.
        return hasDefault && !name.endsWith(".address") ? Kind.REQUIRED : Kind.CLEARABLE;
    }
}
