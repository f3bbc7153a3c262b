package dev.rootset.service.http;

import java.util.List;
import org.springframework.boot.actuate.autoconfigure.endpoint.web.WebEndpointProperties;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.method.support.HandlerMethodArgumentResolver;
import org.springframework.web.servlet.config.annotation.InterceptorRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;

/** Puts this package's parts into Spring MVC. */
@Configuration(proxyBeanMethods = false)
final class HttpConfiguration implements WebMvcConfigurer {
    private final RouteGuard guard;

    HttpConfiguration(RouteGuard guard) {
        this.guard = guard;
    }

    @Override
    public void addInterceptors(InterceptorRegistry registry) {
        registry.addInterceptor(guard);
    }

    @Override
    public void addArgumentResolvers(List<HandlerMethodArgumentResolver> resolvers) {
        resolvers.add(guard);
    }

    @Bean
    static FilterRegistrationBean<ScrapeQueue> scrapeQueue(WebEndpointProperties actuator) {
        FilterRegistrationBean<ScrapeQueue> registration = new FilterRegistrationBean<>(new ScrapeQueue());
        registration.addUrlPatterns(
                actuator.getBasePath() + "/" + actuator.getPathMapping().getOrDefault("prometheus", "prometheus"));
        return registration;
    }
}
