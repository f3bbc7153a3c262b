package dev.rootset.service;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.context.annotation.ClassPathScanningCandidateComponentProvider;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.type.classreading.MetadataReader;
import org.springframework.stereotype.Controller;
import org.springframework.util.ClassUtils;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestMethod;

/** The routes that the code declares, whether or not a given server has them switched on. */
public final class Routes {
    private Routes() {}

    /** Each controller method, under keys such as <code>GET /v1/heaps/{heap}</code>. */
    public static Map<String, Method> declared() {
        Map<String, Method> routes = new TreeMap<>();
        var scanner = new ClassPathScanningCandidateComponentProvider(false) {
            @Override
            protected boolean isCandidateComponent(MetadataReader type) {
                return type.getAnnotationMetadata().isAnnotated(Controller.class.getName());
            }
        };
        for (var found : scanner.findCandidateComponents("dev.rootset")) {
            for (Method method :
                    ClassUtils.resolveClassName(found.getBeanClassName(), null).getDeclaredMethods()) {
                keys(method).forEach(key -> routes.put(key, method));
            }
        }
        return routes;
    }

    private static List<String> keys(Method method) {
        RequestMapping outer =
                AnnotatedElementUtils.findMergedAnnotation(method.getDeclaringClass(), RequestMapping.class);
        RequestMapping inner = AnnotatedElementUtils.findMergedAnnotation(method, RequestMapping.class);
        List<String> keys = new ArrayList<>();
        if (inner != null) {
            for (RequestMethod verb : inner.method().length == 0 ? RequestMethod.values() : inner.method()) {
                for (String prefix : paths(outer)) {
                    paths(inner).forEach(path -> keys.add(verb + " " + prefix + path));
                }
            }
        }
        return keys;
    }

    private static List<String> paths(RequestMapping mapping) {
        return mapping == null || mapping.path().length == 0 ? List.of("") : List.of(mapping.path());
    }
}
