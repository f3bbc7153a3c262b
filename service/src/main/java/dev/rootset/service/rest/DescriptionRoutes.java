package dev.rootset.service.rest;

import dev.rootset.service.http.Call;
import dev.rootset.service.http.Route;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.stereotype.Component;
import org.springframework.util.function.SingletonSupplier;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import tools.jackson.databind.json.JsonMapper;

/** The OpenAPI description, and the way to Swagger UI, whose files are static. */
@Component
final class DescriptionRoutes implements Route.Source {
    private static final Resource OPENAPI = new ClassPathResource("openapi.yaml");

    /** Made at the first request and shared by all, since parsing the YAML takes megabytes. */
    private final Supplier<byte[]> json = SingletonSupplier.of(DescriptionRoutes::toJson);

    @Override
    public List<Route> routes() {
        return List.of(
                Route.open("/v3/api-docs", this::description),
                Route.open("/swagger-ui", this::swaggerUi),
                Route.open("/swagger-ui/", this::swaggerUi),
                Route.open("/swagger-ui.html", this::swaggerUi));
    }

    private void description(Call call) throws IOException {
        call.requireAcceptsJson();
        call.reply().bytes("application/json", json.get());
    }

    private void swaggerUi(Call call) {
        call.reply().redirect("/swagger-ui/index.html");
    }

    private static byte[] toJson() {
        LoaderOptions options = new LoaderOptions();
        options.setMaxAliasesForCollections(1_000);
        try (InputStream yaml = OPENAPI.getInputStream()) {
            Map<String, Object> description = new Yaml(options).load(yaml);
            return JsonMapper.shared().writeValueAsBytes(description);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
