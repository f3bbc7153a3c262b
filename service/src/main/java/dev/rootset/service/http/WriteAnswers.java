package dev.rootset.service.http;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Lease;
import dev.rootset.store.WriteResult;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.write.WriteContext;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;

/** The JSON that answers a write. */
final class WriteAnswers {
    private WriteAnswers() {}

    /**
     * The commonest answers have only the server's own ids and numbers, which need no escapes and so no generator.
     * Returns null for any other.
     */
    static byte @Nullable [] simple(Receipt receipt) {
        WriteResult result = receipt.result();
        List<String> values = receipt.details().values();
        if (!result.labels().equals(WriteContext.NO_LABELS) || values.size() > 1) {
            return null;
        }
        String id = result.id();
        String quote = id == null ? "" : "\"";
        Lease lease = result.lease();
        String json = "{\"id\":" + quote + id + quote + ",\"revision\":" + result.revision() + ",\"ids\":{}"
                + (lease == null ? "" : ",\"lease\":\"" + lease.id() + "\"")
                + (values.isEmpty() ? "}" : ",\"values\":[" + values.getFirst() + "]}");
        return json.getBytes(US_ASCII);
    }

    /** {@code bytes} is where the generator writes to. */
    static void generate(Receipt receipt, boolean withId, JsonGenerator json, OutputStream bytes) throws IOException {
        WriteResult result = receipt.result();
        Receipt.Details details = receipt.details();
        json.writeStartObject();
        if (withId) {
            json.writeStringProperty("id", result.id());
        }
        json.writeNumberProperty("revision", result.revision());
        json.writeObjectPropertyStart("ids");
        result.labels().forEach(json::writeStringProperty);
        json.writeEndObject();
        Lease lease = result.lease();
        if (lease != null) {
            json.writeStringProperty("lease", lease.id());
        }
        if (!details.leases().isEmpty()) {
            json.writePOJOProperty("leases", details.leases());
        }
        if (!details.values().isEmpty()) {
            json.writeArrayPropertyStart("values");
            details.values().forEach(json::writeNumber);
            json.writeEndArray();
        }
        if (!details.results().isEmpty()) {
            json.writeArrayPropertyStart("results");
            for (Receipt.Result each : details.results()) {
                generate(each, json, bytes);
            }
            json.writeEndArray();
        }
        json.writeEndObject();
    }

    private static void generate(Receipt.Result result, JsonGenerator json, OutputStream bytes) throws IOException {
        json.writeStartObject();
        switch (result) {
            case Receipt.Missing(ErrorCode code) -> json.writeStringProperty("code", code.code());
            case Receipt.Found(byte[] value, String etag) -> {
                // The generator takes raw JSON only as a string, which would be a copy of twice the size.
                json.writeName("value").writeRawValue("").flush();
                bytes.write(value);
                json.writeStringProperty("etag", etag);
            }
        }
        json.writeEndObject();
    }
}
