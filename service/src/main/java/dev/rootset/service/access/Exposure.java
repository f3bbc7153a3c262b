package dev.rootset.service.access;

import dev.rootset.service.settings.Settings;
import dev.rootset.service.settings.SettingsException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.env.Environment;
import org.springframework.stereotype.Component;

/** Refuses to start a server that the network could reach with no token. Beans are made before any port is opened. */
@Component
public final class Exposure {
    private static final Logger LOG = LoggerFactory.getLogger(Exposure.class);
    private static final List<String> ADDRESSES = List.of("server.address", "spring.grpc.server.address");
    private static final Pattern LOCAL_HOST = Pattern.compile(
            "(?:127(?:\\.\\d{1,3}){3}|(?:.+\\.)?localhost\\.?|\\[(?:::|(?:0:){7})1])(?::\\d+)?",
            Pattern.CASE_INSENSITIVE);

    private final boolean localOnly;

    /**
     * The last host that was found to be local. Nearly every request has the host of the one before it, and matching
     * costs as much as a small read.
     */
    private volatile String lastLocalHost = "localhost";

    public Exposure(Environment environment, Settings settings, Tokens tokens) {
        localOnly = !tokens.required() && !settings.insecure();
        for (String property : ADDRESSES) {
            String address = environment.getProperty(property, "");
            if (tokens.required() || isLoopback(address)) {
                continue;
            }
            if (localOnly) {
                throw new SettingsException(
                        property + " is '" + address + "', which is not a loopback address, and no token is set.",
                        "Set rootset.tokens[0].secret and rootset.tokens[0].access, or set rootset.insecure=true"
                                + " to let anyone who can reach the port read and change everything.");
            }
            LOG.warn("{} is '{}' and no token is set: whoever reaches the port may do everything", property, address);
        }
    }

    /** Whether the server admits callers only because they are on this machine. */
    public boolean localOnly() {
        return localOnly;
    }

    /** Whether a request for this host, with or without a port, is served: on a local server, only this machine's. */
    public boolean serves(String host) {
        if (!localOnly || host.equals(lastLocalHost)) {
            return true;
        }
        boolean local = isLocalHost(host);
        if (local) {
            lastLocalHost = host;
        }
        return local;
    }

    static boolean isLocalHost(String host) {
        return LOCAL_HOST.matcher(host).matches();
    }

    private static boolean isLoopback(String address) {
        try {
            // To a server, no address means every address; to getByName it means loopback.
            return !address.isBlank() && InetAddress.getByName(address).isLoopbackAddress();
        } catch (UnknownHostException e) {
            return false;
        }
    }
}
