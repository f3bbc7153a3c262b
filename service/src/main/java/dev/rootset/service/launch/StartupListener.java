package dev.rootset.service.launch;

import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.event.ApplicationContextInitializedEvent;
import org.springframework.boot.context.event.ApplicationEnvironmentPreparedEvent;
import org.springframework.boot.context.event.SpringApplicationEvent;
import org.springframework.boot.context.logging.LoggingApplicationListener;
import org.springframework.context.ApplicationListener;
import org.springframework.core.Ordered;

/** Checks the names of the settings once the files are read, and before anything is written, even a log file. */
public final class StartupListener implements ApplicationListener<SpringApplicationEvent>, Ordered {
    private static final Logger LOG = LoggerFactory.getLogger(StartupListener.class);

    /** The warnings, which wait until the log is set up. */
    private List<String> warnings = List.of();

    @Override
    public int getOrder() {
        return LoggingApplicationListener.DEFAULT_ORDER - 1;
    }

    @Override
    public void onApplicationEvent(SpringApplicationEvent event) {
        if (event instanceof ApplicationEnvironmentPreparedEvent prepared) {
            warnings = new UnknownSettings(prepared.getEnvironment()).check();
            QuietLibraries.applyTo(prepared.getEnvironment());
        } else if (event instanceof ApplicationContextInitializedEvent) {
            LOG.info(
                    "{} is starting on Java {}, as process {}",
                    Usage.version(),
                    Runtime.version(),
                    ProcessHandle.current().pid());
            warnings.forEach(warning -> LOG.warn("{}", warning));
        }
    }
}
