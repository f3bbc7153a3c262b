package dev.rootset.service.pins;

import dev.rootset.service.Http;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** The facts of a running server's routes. Those under {@code /v1} come from its OpenAPI description. */
final class HttpApi {
    /** The documented paths that the description leaves out. Each is a fact if the server answers it. */
    private static final List<String> UNDESCRIBED = List.of(
            "/",
            "/actuator/health",
            "/actuator/health/liveness",
            "/actuator/health/readiness",
            "/actuator/info",
            "/actuator/prometheus",
            "/swagger-ui.html",
            "/v3/api-docs");

    private final Set<String> facts = new TreeSet<>();
    private final JsonNode description;

    private HttpApi(JsonNode description) {
        this.description = description;
    }

    static Set<String> facts(Http server) {
        Set<String> facts = facts(server.get("/v3/api-docs").expect(200).json());
        UNDESCRIBED.stream().filter(path -> server.get(path).status() < 400).forEach(path -> facts.add("GET " + path));
        return facts;
    }

    static Set<String> facts(JsonNode description) {
        HttpApi api = new HttpApi(description);
        description
                .required("paths")
                .forEachEntry((path, item) -> item.forEachEntry((verb, operation) -> {
                    if (!verb.equals("parameters")) {
                        api.addRoute(verb.toUpperCase(Locale.ROOT) + " " + path, item, operation);
                    }
                }));
        return api.facts;
    }

    private void addRoute(String route, JsonNode item, JsonNode operation) {
        facts.add(route);
        Stream.of(item, operation)
                .flatMap(holder -> holder.path("parameters").valueStream())
                .map(this::resolve)
                .filter(parameter -> !parameter.required("in").asString().equals("path"))
                .forEach(parameter -> addParameter(route, parameter));
    }

    private void addParameter(String route, JsonNode parameter) {
        String name = parameter.required("in").asString() + " "
                + parameter.required("name").asString();
        String fact = route + " takes " + name;
        facts.add(fact);
        if (parameter.path("required").asBoolean(false)) {
            facts.add(Pins.demand(route, name));
        }
        JsonNode schema = resolve(parameter.path("schema"));
        schema.path("enum").forEach(choice -> facts.add(fact + " = " + choice.asString()));
        if (schema.has("default")) {
            facts.add(fact + ", by default " + schema.get("default").asString());
        }
    }

    private JsonNode resolve(JsonNode node) {
        return node.has("$ref")
                ? description.requiredAt(node.get("$ref").asString().substring(1))
                : node;
    }
}
