package dev.rootset.service.console;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.TokenStreamFactory;
import tools.jackson.core.exc.StreamReadException;
import tools.jackson.core.json.JsonFactory;

/** Lists the entries in the first {@link #MAX_JSON_BYTES} of a read of depth 0. */
final class Entries {
    static final int MAX_JSON_BYTES = 1 << 20;

    /** Above the longest number, so that none is ever cut. */
    private static final int MAX_TEXT_CHARS = 2_000;

    private static final Pattern ESCAPED_KEY = Pattern.compile("\\${2,}(?:id|ref|values|weak|blob)");
    private static final JsonFactory JSON = JsonFactory.builder()
            .disable(TokenStreamFactory.Feature.CANONICALIZE_PROPERTY_NAMES)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxNameLength(MAX_JSON_BYTES)
                    .maxNumberLength(MAX_TEXT_CHARS)
                    .build())
            .build();

    /**
     * One slot of an object.
     *
     * @param type {@code string}, {@code number}, {@code literal}, {@code ref}, {@code weak}, {@code cleared},
     *     {@code bytes}, or {@code huge} for one that is too long to look into
     * @param text the value as it was written, or the id referred to
     * @param cut whether the text is only the beginning
     */
    record Entry(String key, String type, String text, boolean cut) {}

    record Page(boolean isArray, List<Entry> entries) {}

    private Entries() {}

    /** Stops before an entry that is not all there, unless it is the first: paging must get past it. */
    static Page ofObject(String json, long offset) {
        List<Entry> entries = new ArrayList<>();
        boolean isArray = false;
        String key = "…";
        try (JsonParser parser = JSON.createParser(ObjectReadContext.empty(), json)) {
            parser.nextToken();
            parser.nextName();
            parser.nextToken();
            while (!parser.nextToken().isStructEnd()) {
                if (isArray) {
                    key = Long.toString(offset + entries.size());
                } else if (parser.currentName().equals("$values")) {
                    isArray = true;
                    parser.nextToken();
                    continue;
                } else {
                    key = storedKey(parser.currentName());
                    parser.nextToken();
                }
                Entry entry = entry(key, parser);
                // A number has no closing mark, so one at the very end may have lost digits.
                if (parser.currentLocation().getCharOffset() < json.length()) {
                    entries.add(entry);
                }
            }
        } catch (StreamReadException cutShort) {
            if (entries.isEmpty()) {
                entries.add(new Entry(key, "huge", "", true));
            }
        }
        return new Page(isArray, entries);
    }

    /** The value of a root. */
    static Entry ofValue(String json) {
        try (JsonParser parser = JSON.createParser(ObjectReadContext.empty(), json)) {
            parser.nextToken();
            return entry("", parser);
        } catch (StreamReadException cutShort) {
            return new Entry("", "huge", "", true);
        }
    }

    private static Entry entry(String key, JsonParser parser) {
        JsonToken token = parser.currentToken();
        if (token != JsonToken.START_OBJECT) {
            String text = parser.getString();
            String type = token == JsonToken.VALUE_STRING ? "string" : token.isNumeric() ? "number" : "literal";
            return new Entry(key, type, shortened(text), text.length() > MAX_TEXT_CHARS);
        }
        boolean weak = parser.nextName().equals("$weak");
        boolean cleared = parser.nextToken() == JsonToken.VALUE_NULL;
        Entry entry = new Entry(key, cleared ? "cleared" : weak ? "weak" : "ref", parser.getString(), false);
        parser.nextToken();
        return entry;
    }

    private static String storedKey(String name) {
        String key = ESCAPED_KEY.matcher(name).matches() ? name.substring(1) : name;
        return key.length() > MAX_TEXT_CHARS ? shortened(key) + "…" : key;
    }

    private static String shortened(String text) {
        if (text.length() <= MAX_TEXT_CHARS) {
            return text;
        }
        boolean splitsPair = Character.isHighSurrogate(text.charAt(MAX_TEXT_CHARS - 1));
        return text.substring(0, MAX_TEXT_CHARS - (splitsPair ? 1 : 0));
    }
}
