package dev.rootset.service.http.tomcat;

import org.apache.catalina.Context;
import org.apache.catalina.Valve;
import org.apache.catalina.connector.Connector;
import org.apache.catalina.core.StandardHost;
import org.apache.catalina.valves.ErrorReportValve;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;

/** Puts this package's parts into Tomcat. */
@Configuration(proxyBeanMethods = false)
final class TomcatConfiguration {
    @Bean
    WebServerFactoryCustomizer<TomcatServletWebServerFactory> tomcatSetup(Environment environment) {
        boolean limitIsSet = Binder.get(environment)
                .bind("server.tomcat.max-connections", Integer.class)
                .isBound();
        return factory -> {
            factory.setProtocol(BoundedProtocol.class.getName());
            factory.addConnectorCustomizers(connector -> setUp(connector, limitIsSet));
            factory.addContextCustomizers(TomcatConfiguration::reportProblems);
        };
    }

    private static void setUp(Connector connector, boolean limitIsSet) {
        // Both may be part of a root's name.
        connector.setEncodedSolidusHandling("passthrough");
        connector.setEncodedReverseSolidusHandling("passthrough");
        if (connector.getProtocolHandler() instanceof BoundedProtocol http) {
            http.setContinueResponseTiming("onRead");
            if (!limitIsSet) {
                http.limitConnectionsFor(Runtime.getRuntime().maxMemory());
            }
        }
    }

    private static void reportProblems(Context context) {
        StandardHost host = (StandardHost) context.getParent();
        for (Valve valve : host.getPipeline().getValves()) {
            if (valve instanceof ErrorReportValve) {
                host.getPipeline().removeValve(valve);
            }
        }
        host.getPipeline().addValve(new ProblemValve());
        host.setErrorReportValveClass(ProblemValve.class.getName());
    }
}
