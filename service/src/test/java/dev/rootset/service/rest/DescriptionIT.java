package dev.rootset.service.rest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.Routes;
import dev.rootset.service.SharedServer;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class DescriptionIT {
    private final Http server = SharedServer.get().http();

    @Test
    void openApiHasEveryRouteWithItsParameters() {
        JsonNode api = server.get("/v3/api-docs").expect(200).json();
        Map<String, Set<String>> described = new TreeMap<>();
        api.required("paths")
                .forEachEntry((path, item) -> item.forEachEntry((verb, operation) -> {
                    if (!verb.equals("parameters")) {
                        described.put(
                                verb.toUpperCase(Locale.ROOT) + " " + path,
                                operation
                                        .path("parameters")
                                        .valueStream()
                                        .map(parameter -> parameter.has("$ref")
                                                ? follow(
                                                        api,
                                                        parameter.get("$ref").asString())
                                                : parameter)
                                        .filter(parameter -> parameter
                                                .required("in")
                                                .asString()
                                                .equals("query"))
                                        .map(parameter ->
                                                parameter.required("name").asString())
                                        .collect(Collectors.toSet()));
                    }
                }));
        Map<String, Set<String>> declared = new TreeMap<>();
        Routes.declared().forEach((key, route) -> {
            if (key.contains(" /v1/")) {
                declared.put(key, Set.copyOf(route.query()));
            }
        });
        assertThat(described).containsExactlyInAnyOrderEntriesOf(declared);
        assertThat(api.findValuesAsString("$ref")).allSatisfy(reference -> follow(api, reference));
    }

    @Test
    void swaggerUiNeedsNothingButThisServer() {
        String page = server.get(server.get("/swagger-ui.html").expect(302).header("Location"))
                .expect(200)
                .text();
        assertThat(page).contains("default-src 'self'");
        assertThat(Pattern.compile("(?:src|href)=\"([^\"]+)\"").matcher(page).results())
                .hasSize(4)
                .allSatisfy(link -> server.get(URI.create("/swagger-ui/")
                                .resolve(link.group(1))
                                .toString())
                        .expect(200));
    }

    @Test
    void staticFilesAnswerConditionsAndRangesAndTheDescriptionIsOnlyJson() {
        String path = "/webjars/swagger-ui/swagger-ui.css";
        Http.Answer whole = server.get(path).expect(200);
        assertThat(whole.header("Cache-Control")).isEqualTo("no-cache");
        server.with("If-Modified-Since", whole.header("Last-Modified"))
                .get(path)
                .expect(304);
        assertThat(server.with("Range", "bytes=2-5").get(path).expect(206).text())
                .isEqualTo(whole.text().substring(2, 6));
        server.with("Range", "bytes=99999999-").get(path).expect(416, "bad-range");
        for (String json : List.of("/v3/api-docs", "/actuator/info")) {
            server.with("Accept", "text/html").get(json).expect(406, "not-acceptable");
        }
    }

    private static JsonNode follow(JsonNode api, String reference) {
        return api.requiredAt(reference.substring(1));
    }
}
