package dev.rootset.service.pins;

import dev.rootset.service.Http;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.core.io.support.PropertiesLoaderUtils;
import org.springframework.grpc.internal.GrpcUtils;
import tools.jackson.databind.JsonNode;

/**
 * The facts of the Spring properties that the docs name. Such a property exists if a jar on the class path declares it in
 * its configuration metadata, so one goes when a library is dropped or renames it.
 */
final class SpringProperties {
    private static final Pattern NAME = Pattern.compile("\\b(?:spring|server|management|logging)(?:\\.[a-z][a-z-]*)+");

    private SpringProperties() {}

    static Set<String> facts(Path docs) throws IOException {
        Set<String> documented = namesIn(docs);
        Properties defaults = PropertiesLoaderUtils.loadProperties(new ClassPathResource("application.properties"));
        // Spring applies this default in code, so the metadata lacks it.
        defaults.putIfAbsent("spring.grpc.server.port", Integer.toString(GrpcUtils.DEFAULT_PORT));
        Set<String> facts = new TreeSet<>();
        declared().forEach((name, property) -> {
            if (property.path("type").asString("").startsWith("java.util.Map<")) {
                if (documented.stream().anyMatch(key -> key.startsWith(name + "."))) {
                    facts.add(name + ".*");
                }
            } else if (documented.contains(name)) {
                String value =
                        defaults.getProperty(name, property.path("defaultValue").asString(null));
                facts.add(value == null ? name + " is unset by default" : name + " = '" + value + "' by default");
            }
        });
        return facts;
    }

    private static Set<String> namesIn(Path docs) throws IOException {
        Set<String> names = new TreeSet<>();
        try (Stream<Path> files = Files.list(docs)) {
            for (Path page :
                    files.filter(file -> file.toString().endsWith(".md")).toList()) {
                NAME.matcher(Files.readString(page))
                        .results()
                        .map(MatchResult::group)
                        .forEach(names::add);
            }
        }
        return names;
    }

    private static Map<String, JsonNode> declared() throws IOException {
        Map<String, JsonNode> properties = new HashMap<>();
        for (Resource metadata : new PathMatchingResourcePatternResolver()
                .getResources("classpath*:META-INF/spring-configuration-metadata.json")) {
            for (JsonNode property :
                    Http.JSON.readTree(metadata.getContentAsByteArray()).path("properties")) {
                // This level marks a property that is no longer read.
                if (!property.at("/deprecation/level").asString("").equals("error")) {
                    properties.put(property.required("name").asString(), property);
                }
            }
        }
        return properties;
    }
}
