package dev.rootset.service.http;

import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A request's content type, read leniently: Spring's parser fails on a charset that the JVM lacks, which the store
 * refuses with a better message.
 *
 * @param type in lower case, without parameters; empty if there is none
 */
record ContentType(String type, @Nullable String charset) {
    static final String JSON = "application/json";
    static final String GRAPH = "application/vnd.rootset.graph+json";
    static final String JSON_PATCH = "application/json-patch+json";
    static final String MERGE_PATCH = "application/merge-patch+json";
    static final String BYTES = "application/octet-stream";

    private static final Set<String> READ_AS_JSON =
            Set.of("", JSON, "text/json", "text/plain", "application/x-www-form-urlencoded");

    static ContentType parse(@Nullable String header) {
        String[] parts = (header == null ? "" : header).split(";", -1);
        String charset = null;
        for (int i = 1; i < parts.length; i++) {
            String[] parameter = parts[i].split("=", 2);
            if (parameter.length == 2 && parameter[0].strip().equalsIgnoreCase("charset")) {
                charset = parameter[1].replace("\"", "").strip();
            }
        }
        return new ContentType(parts[0].strip().toLowerCase(Locale.ROOT), charset);
    }

    boolean isJson() {
        return READ_AS_JSON.contains(type) || type.endsWith("+json");
    }
}
