package dev.rootset.service.launch;

import dev.rootset.service.http.server.ListenException;
import dev.rootset.service.settings.SettingsException;
import java.io.IOException;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;
import org.springframework.boot.SpringBootExceptionReporter;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/** Reports in one line a failed start that the operator can mend. Any other failure is left to Spring's reporters. */
@Order(Ordered.HIGHEST_PRECEDENCE)
final class FailureReporter implements SpringBootExceptionReporter {
    /** gRPC throws a plain {@link IOException}, with the address after these words. */
    private static final String GRPC_BIND_FAILURE = "Failed to bind to address ";

    @Override
    public boolean reportException(Throwable failure) {
        // There is no log yet for a wrong command line, which the main method prints.
        if (failure instanceof UsageException) {
            return true;
        }
        Optional<String> explanation = explain(failure);
        explanation.ifPresent(
                line -> LoggerFactory.getLogger(FailureReporter.class).error("Cannot start: {}", line));
        return explanation.isPresent();
    }

    static Optional<String> explain(Throwable failure) {
        List<Throwable> causes =
                Stream.iterate(failure, Objects::nonNull, Throwable::getCause).toList();
        return causes.stream()
                .flatMap(cause -> explainOne(cause, causes.getLast()).stream())
                .findFirst()
                .map(PlainText::escape);
    }

    private static Optional<String> explainOne(Throwable cause, Throwable root) {
        String message = Objects.requireNonNullElse(cause.getMessage(), "");
        return switch (cause) {
            case SettingsException refusal ->
                Optional.of(message + (message.endsWith(".") ? " " : ". ") + refusal.remedy());
            case ListenException http -> Optional.of(cannotListen("HTTP", http.address(), root, http.prefix()));
            case IOException _
            when message.startsWith(GRPC_BIND_FAILURE) ->
                Optional.of(cannotListen(
                        "gRPC",
                        message.replaceFirst("^" + GRPC_BIND_FAILURE + "(.*/)?", ""),
                        root,
                        "spring.grpc.server"));
            case BindException unbound
            when root instanceof UnknownHostException ->
                Optional.of(unbound.getName() + " names no known host. Set it to an address of this machine.");
            case IllegalArgumentException _
            when message.startsWith("port out of range") ->
                Optional.of(message.replace(":", ": ") + ". Give each port a number from 0 to 65535.");
            default -> Optional.empty();
        };
    }

    private static String cannotListen(String protocol, String address, Throwable root, String prefix) {
        // The native transport puts the system call and the error's number before the system's own words.
        String reason =
                Objects.requireNonNullElse(root.getMessage(), "Unknown address").replaceFirst("^bind.*: ", "");
        return "cannot listen for %s on %s: %s. Check %s.port and %s.address."
                .formatted(protocol, address, reason, prefix, prefix);
    }
}
