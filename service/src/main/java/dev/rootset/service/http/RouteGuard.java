package dev.rootset.service.http;

import dev.rootset.service.access.Rights;
import dev.rootset.service.access.Tokens;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.Limits;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.core.MethodParameter;
import org.springframework.http.HttpHeaders;
import org.springframework.stereotype.Component;
import org.springframework.web.bind.support.WebDataBinderFactory;
import org.springframework.web.context.request.NativeWebRequest;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.method.support.HandlerMethodArgumentResolver;
import org.springframework.web.method.support.ModelAndViewContainer;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.HandlerMapping;

/**
 * Admits each request and holds it to its method's {@link Route}, before any of its body is read. It also makes the
 * {@link Call}.
 */
@Component
final class RouteGuard implements HandlerInterceptor, HandlerMethodArgumentResolver {
    private static final String CALL = Call.class.getName();

    private final Tokens tokens;
    private final Store store;
    private final Limits limits;

    RouteGuard(Tokens tokens, Store store, HeapOptions options) {
        this.tokens = tokens;
        this.store = store;
        this.limits = options.limits();
    }

    @Override
    public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
        Admission.of(request).admit();
        if (handler instanceof HandlerMethod method) {
            Route route = method.getMethod().getAnnotation(Route.class);
            if (route != null) {
                request.setAttribute(CALL, check(route, request, response));
            } else if (method.getBeanType().getName().startsWith("dev.rootset.")
                    && !method.getMethod().isAnnotationPresent(Route.Open.class)) {
                throw new IllegalStateException(method + " does not say who may call it");
            }
        }
        return true;
    }

    private Call check(Route route, HttpServletRequest request, HttpServletResponse response) {
        @SuppressWarnings("unchecked")
        Map<String, String> variables =
                (Map<String, String>) request.getAttribute(HandlerMapping.URI_TEMPLATE_VARIABLES_ATTRIBUTE);
        Rights rights = tokens.authenticate(request.getHeader(HttpHeaders.AUTHORIZATION));
        String heap = variables.get("heap");
        if (heap != null) {
            rights.require(heap, route.access());
        }
        String query = request.getQueryString();
        Call call = new Call(
                request,
                response,
                variables,
                query == null ? Query.NONE : Query.parse(query, List.of(route.query())),
                rights,
                store,
                limits);
        if (!call.isRead() && !route.conditional() && !call.condition().equals(Condition.NONE)) {
            throw new StoreException(ErrorCode.BAD_REQUEST, "this route takes neither If-Match nor If-None-Match");
        }
        if (route.lengthy()) {
            call.expectLongWait();
        }
        return call;
    }

    @Override
    public boolean supportsParameter(MethodParameter parameter) {
        return parameter.getParameterType() == Call.class;
    }

    @Override
    public Object resolveArgument(
            MethodParameter parameter,
            @Nullable ModelAndViewContainer container,
            NativeWebRequest request,
            @Nullable WebDataBinderFactory binders) {
        // The method answers through its call, so there is no view to find and no type to negotiate.
        Objects.requireNonNull(container).setRequestHandled(true);
        return Objects.requireNonNull(request.getAttribute(CALL, NativeWebRequest.SCOPE_REQUEST));
    }
}
