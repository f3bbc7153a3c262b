package dev.rootset.service.console;

import dev.rootset.service.http.Call;
import dev.rootset.service.http.Reply;
import dev.rootset.service.http.Route;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.springframework.core.io.ClassPathResource;
import org.springframework.stereotype.Component;
import org.springframework.web.reactive.config.ResourceHandlerRegistry;
import org.springframework.web.reactive.config.WebFluxConfigurer;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/** Serves the page and its files. They hold nothing stored, so they need no token. */
@Component
final class ConsoleFiles implements Route.Source, WebFluxConfigurer, WebFilter {
    /** With no Trusted Types policy allowed, the browser refuses every way of turning a string into markup or code. */
    private static final String POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
            + " connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
            + " require-trusted-types-for 'script'; trusted-types 'none'";

    /** The routes change with the jar, so a browser must never keep an older version's scripts. */
    private static final Map<String, String> HEADERS =
            Map.of("Content-Security-Policy", POLICY, "Referrer-Policy", "no-referrer", "Cache-Control", "no-store");

    @Override
    public List<Route> routes() {
        return List.of(Route.open("/", this::page));
    }

    @Override
    public void addResourceHandlers(ResourceHandlerRegistry registry) {
        registry.addResourceHandler("/console/**").addResourceLocations("classpath:/console/");
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        if (exchange.getRequest().getURI().getPath().startsWith("/console/")) {
            exchange.getResponse().getHeaders().setAll(HEADERS);
        }
        return chain.filter(exchange);
    }

    private void page(Call call) throws IOException {
        Reply reply = call.reply();
        HEADERS.forEach(reply::header);
        reply.bytes("text/html;charset=UTF-8", new ClassPathResource("console/index.html").getContentAsByteArray());
    }
}
