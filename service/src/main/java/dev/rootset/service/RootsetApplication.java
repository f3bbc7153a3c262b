package dev.rootset.service;

import dev.rootset.service.cluster.SalvageCommand;
import dev.rootset.service.launch.CommandLine;
import dev.rootset.service.launch.StartupListener;
import dev.rootset.service.launch.Usage;
import dev.rootset.service.launch.UsageException;
import java.security.Security;
import java.util.List;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.context.properties.ConfigurationPropertiesScan;

/** Starts the server. */
@SpringBootApplication(proxyBeanMethods = false)
@ConfigurationPropertiesScan
public final class RootsetApplication {
    private static final String CARRIERS = "jdk.virtualThreadScheduler.parallelism";

    private static final int USAGE_STATUS = 2;

    /** The exit status after a fatal error, which is the same as the JVM's own when it runs out of memory. */
    private static final int FATAL_STATUS = 3;

    private RootsetApplication() {}

    public static void main(String[] args) {
        try {
            switch (CommandLine.parse(List.of(args))) {
                case CommandLine.Help _ -> System.out.print(Usage.help());
                case CommandLine.Version _ -> System.out.println(Usage.version());
                case CommandLine.Salvage salvage -> System.exit(SalvageCommand.run(salvage.arguments()));
                case CommandLine.Serve serve -> serve(serve.flags());
            }
        } catch (UsageException e) {
            System.err.println("rootset: " + e.getMessage());
            System.err.println("--help lists the main settings.");
            System.exit(USAGE_STATUS);
        }
    }

    private static void serve(List<String> flags) {
        Thread.setDefaultUncaughtExceptionHandler(RootsetApplication::onUncaught);
        shortenDnsCaches();
        JavaHeapTarget.follow();
        // With one to spare, small requests keep a carrier thread for each core while a large one holds another.
        System.getProperties().putIfAbsent(CARRIERS, "" + (Runtime.getRuntime().availableProcessors() + 1));
        // Netty's leak detection takes a stack trace for one buffer in a hundred. The tests turn it on.
        System.getProperties().putIfAbsent("io.netty.leakDetection.level", "disabled");
        SpringApplication application = new SpringApplication(RootsetApplication.class);
        application.addListeners(new StartupListener());
        application.run(flags.toArray(String[]::new));
    }

    /**
     * Logs an uncaught failure, and halts the process if it is an {@link Error}. A server that has lost a thread to one
     * may hang, and a restart recovers from the journal.
     */
    private static void onUncaught(Thread thread, Throwable failure) {
        try {
            LoggerFactory.getLogger(RootsetApplication.class)
                    .error("The thread {} has failed", thread.getName(), failure);
        } finally {
            if (failure instanceof Error) {
                Runtime.getRuntime().halt(FATAL_STATUS);
            }
        }
    }

    /**
     * Caches DNS answers for only a second. A node of a cluster may come back under another IP address, and the JDK and
     * gRPC would each keep the old one for 30 s. The JDK reads these once, before any setting is known.
     */
    private static void shortenDnsCaches() {
        Stream.of("sun.net.inetaddr.ttl", "networkaddress.cache.ttl")
                .forEach(name -> System.getProperties().putIfAbsent(name, "1"));
        // The JDK's own security file sets this one, which hides the system property.
        Security.setProperty(
                "networkaddress.cache.negative.ttl", System.getProperty("sun.net.inetaddr.negative.ttl", "1"));
    }
}
