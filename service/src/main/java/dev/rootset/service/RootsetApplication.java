package dev.rootset.service;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.context.properties.ConfigurationPropertiesScan;

/** Starts the server. */
@SpringBootApplication(proxyBeanMethods = false)
@ConfigurationPropertiesScan
public final class RootsetApplication {
    private static final String CARRIERS = "jdk.virtualThreadScheduler.parallelism";

    private RootsetApplication() {}

    public static void main(String[] args) {
        JavaHeapTarget.follow();
        // With one to spare, small requests keep a carrier thread for each core while a large one holds another.
        System.getProperties().putIfAbsent(CARRIERS, "" + (Runtime.getRuntime().availableProcessors() + 1));
        // It takes a stack trace for one buffer in a hundred. The tests turn it on.
        System.getProperties().putIfAbsent("io.netty.leakDetection.level", "disabled");
        SpringApplication.run(RootsetApplication.class, args);
    }
}
