package dev.rootset.service.http;

import org.springframework.boot.WebApplicationType;
import org.springframework.boot.actuate.autoconfigure.web.server.ManagementContextFactory;
import org.springframework.boot.web.server.autoconfigure.reactive.ReactiveWebServerConfiguration;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;

/** Makes this package Spring Boot's web server. */
@Configuration(proxyBeanMethods = false)
@Import(ReactiveWebServerConfiguration.class)
final class HttpConfiguration {
    @Bean
    HttpServerFactory httpServerFactory(ApplicationContext context) {
        return new HttpServerFactory(context);
    }

    @Bean
    static ManagementContextFactory managementContextFactory() {
        return new ManagementContextFactory(
                WebApplicationType.REACTIVE, HttpServerFactory.class, ReactiveWebServerConfiguration.class);
    }
}
