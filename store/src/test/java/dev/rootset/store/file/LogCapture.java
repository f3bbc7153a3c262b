package dev.rootset.store.file;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import org.slf4j.LoggerFactory;

/** What one package logs while this is open. */
public final class LogCapture extends AppenderBase<ILoggingEvent> implements AutoCloseable {
    private final StringBuilder text = new StringBuilder();
    private final Logger logger;

    public LogCapture(Class<?> inPackage) {
        logger = (Logger) LoggerFactory.getLogger(inPackage.getPackageName());
        start();
        logger.addAppender(this);
    }

    public synchronized String text() {
        return text.toString();
    }

    @Override
    protected synchronized void append(ILoggingEvent event) {
        text.append(event.getFormattedMessage()).append('\n');
    }

    @Override
    public void close() {
        logger.detachAppender(this);
    }
}
