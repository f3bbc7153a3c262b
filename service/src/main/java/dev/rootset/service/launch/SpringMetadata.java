package dev.rootset.service.launch;

import dev.rootset.service.launch.Setting.Kind;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URL;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The properties that Spring's jars declare. They are read on first use, which the usual flags never need. */
final class SpringMetadata {
    private static final Map<String, Setting> BY_KEY = read();

    private SpringMetadata() {}

    static Optional<Setting> find(String name) {
        return Optional.ofNullable(BY_KEY.get(Setting.keyOf(name)));
    }

    private static Map<String, Setting> read() {
        Map<String, Setting> settings = new HashMap<>();
        ClassLoader jars = SpringMetadata.class.getClassLoader();
        try {
            for (URL file : Collections.list(jars.getResources("META-INF/spring-configuration-metadata.json"))) {
                try (InputStream json = file.openStream()) {
                    for (JsonNode property : JsonMapper.shared().readTree(json).path("properties")) {
                        boolean isBoolean = property.path("type").asString("").equals(Boolean.class.getName());
                        Setting setting = new Setting(
                                property.path("name").asString(""), isBoolean ? Kind.BOOLEAN : Kind.CLEARABLE);
                        settings.put(setting.key(), setting);
                    }
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return settings;
    }
}
