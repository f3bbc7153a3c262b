package dev.rootset.service.rest;

import dev.rootset.service.http.Route;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.Map;
import java.util.function.Supplier;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import tools.jackson.databind.json.JsonMapper;

/** The OpenAPI description, and the way to Swagger UI, whose files are static. */
@RestController
final class DescriptionRoutes {
    private static final Resource OPENAPI = new ClassPathResource("openapi.yaml");

    /** Made at the first request and shared by all, since parsing the YAML takes megabytes. */
    private final Supplier<byte[]> json = SingletonSupplier.of(DescriptionRoutes::toJson);

    @GetMapping(path = "/v3/api-docs", produces = MediaType.APPLICATION_JSON_VALUE)
    @Route.Open
    void description(HttpServletResponse response) throws IOException {
        byte[] description = json.get();
        response.setContentType(MediaType.APPLICATION_JSON_VALUE);
        response.setContentLengthLong(description.length);
        response.getOutputStream().write(description);
    }

    @GetMapping({"/swagger-ui", "/swagger-ui/", "/swagger-ui.html"})
    @Route.Open
    ResponseEntity<Void> swaggerUi() {
        return ResponseEntity.status(HttpStatus.FOUND)
                .location(URI.create("/swagger-ui/index.html"))
                .build();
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
