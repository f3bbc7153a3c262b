package dev.rootset.service.grpc;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.grpc.server.autoconfigure.GrpcServerProperties;
import org.springframework.core.env.Environment;
import org.springframework.stereotype.Component;

/**
 * Gives the gRPC port the HTTP port's SSL bundle unless it has TLS settings of its own, so that turning TLS on does not
 * leave tokens in the clear on the other port. A placeholder cannot do it: Spring takes an empty bundle for a name.
 */
@Component
final class SharedTls implements BeanPostProcessor {
    private static final Logger LOG = LoggerFactory.getLogger(SharedTls.class);

    private final Environment environment;

    SharedTls(Environment environment) {
        this.environment = environment;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof GrpcServerProperties grpc
                && grpc.getSsl().getBundle() == null
                && !Boolean.FALSE.equals(grpc.getSsl().getEnabled())
                && environment.getProperty("server.ssl.enabled", Boolean.class, true)) {
            String bundle = environment.getProperty("server.ssl.bundle", "");
            if (!bundle.isEmpty()) {
                grpc.getSsl().setBundle(bundle);
            } else if (environment.containsProperty("server.ssl.key-store")
                    || environment.containsProperty("server.ssl.certificate")) {
                LOG.warn("HTTP has TLS but gRPC does not; to serve both with it, set server.ssl.bundle");
            }
        }
        return bean;
    }
}
