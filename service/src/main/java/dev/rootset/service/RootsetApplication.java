package dev.rootset.service;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.context.properties.ConfigurationPropertiesScan;

/** Starts the server. */
@SpringBootApplication(proxyBeanMethods = false)
@ConfigurationPropertiesScan
public final class RootsetApplication {
    private RootsetApplication() {}

    public static void main(String[] args) {
        SpringApplication.run(RootsetApplication.class, args);
    }
}
