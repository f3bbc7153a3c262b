package dev.rootset.service;

import dev.rootset.service.http.Route;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.context.annotation.ClassPathScanningCandidateComponentProvider;
import org.springframework.core.type.filter.AssignableTypeFilter;
import org.springframework.objenesis.ObjenesisStd;
import org.springframework.util.ClassUtils;

/** The routes that the code declares. */
public final class Routes {
    private Routes() {}

    /** Each route, under keys such as <code>GET /v1/heaps/{heap}</code>. Their handlers cannot be run. */
    public static Map<String, Route> declared() {
        Map<String, Route> routes = new TreeMap<>();
        var scanner = new ClassPathScanningCandidateComponentProvider(false);
        scanner.addIncludeFilter(new AssignableTypeFilter(Route.Source.class));
        for (var found : scanner.findCandidateComponents("dev.rootset")) {
            var source = (Route.Source)
                    new ObjenesisStd().newInstance(ClassUtils.resolveClassName(found.getBeanClassName(), null));
            source.routes().forEach(route -> routes.put(route.method() + " " + route.template(), route));
        }
        return routes;
    }
}
