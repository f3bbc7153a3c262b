package dev.rootset.service.http;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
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
        if (header == null || READ_AS_JSON.contains(header)) {
            return new ContentType(header == null ? "" : header, null);
        }
        String[] parts = header.split(";", -1);
        String charset = null;
        for (int i = 1; i < parts.length; i++) {
            String[] parameter = parts[i].split("=", 2);
            if (parameter.length == 2 && parameter[0].strip().equalsIgnoreCase("charset")) {
                charset = parameter[1].replace("\"", "").strip();
            }
        }
        return new ContentType(parts[0].strip().toLowerCase(Locale.ROOT), charset);
    }

    /** Refuses a form's upload, whose wrapping would otherwise be taken for a part of the file. */
    void refuseForm() {
        if (type.equals("multipart/form-data")) {
            throw new StoreException(
                    ErrorCode.UNSUPPORTED_MEDIA_TYPE,
                    "the body is a form (multipart/form-data); send the file alone, as curl does with --data-binary @FILE");
        }
    }

    boolean isJson() {
        return READ_AS_JSON.contains(type) || type.endsWith("+json");
    }
}
