package dev.rootset.client.suite;

import static java.util.Objects.requireNonNull;

import dev.rootset.client.Ref;
import dev.rootset.client.Weak;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;

/** Turns the values of the scenarios into maps and lists. Its names last for one step. */
final class Notation {
    static final Object ABSENT = "(absent)";
    static final Ref ANY_STORED = Ref.id("o_any");

    private final Map<String, Object> named = new HashMap<>();

    Object value(JsonNode json) {
        return value(json, null);
    }

    private Object value(JsonNode json, String name) {
        if (json.isArray()) {
            List<Object> list = remember(name, new ArrayList<>());
            json.forEach(element -> list.add(value(element)));
            return list;
        }
        if (!json.isObject()) {
            return json.isNumber() ? json.numberValue() : json.isBoolean() ? json.booleanValue() : json.stringValue();
        }
        String form = json.propertyNames().stream()
                .filter(key -> key.startsWith("@"))
                .findFirst()
                .orElse(null);
        if (form != null) {
            return remember(name, form(form, json));
        }
        Map<String, Object> map = remember(name, new LinkedHashMap<>());
        json.forEachEntry((key, entry) -> map.put(key, value(entry)));
        return map;
    }

    private <T> T remember(String name, T value) {
        named.put(name, value);
        return value;
    }

    private Object form(String form, JsonNode json) {
        JsonNode argument = json.get(form);
        return switch (form) {
            case "@name" -> value(json.get("@is"), argument.stringValue());
            case "@same" -> requireNonNull(named.get(argument.stringValue()));
            case "@number" -> new BigDecimal(argument.stringValue());
            case "@text" ->
                argument.valueStream()
                        .map(unit -> String.valueOf((char) unit.intValue()))
                        .collect(Collectors.joining());
            case "@bytes" -> Base64.getDecoder().decode(argument.stringValue());
            case "@weak" -> argument.isNull() ? Weak.cleared() : Weak.of(value(argument));
            case "@root" -> Ref.root(argument.stringValue(), String.join("", repeated(json.get("@path"))));
            case "@stored" -> ANY_STORED;
            case "@absent" -> ABSENT;
            case "@chain" -> chain(argument.intValue());
            case "@ring" -> ring(argument.intValue());
            case "@nest" -> wrap(argument.intValue() - 1, new ArrayList<>());
            case "@wrap" -> wrap(argument.intValue(), value(json.get("@is")));
            case "@rows" -> rows(argument.intValue());
            default -> throw new AssertionError("unknown form " + form);
        };
    }

    static List<String> repeated(JsonNode key) {
        return key.isObject()
                ? Collections.nCopies(
                        key.get("times").intValue(), key.get("repeat").stringValue())
                : List.of(key.asString());
    }

    static Map<String, Object> chain(int length) {
        List<Map<String, Object>> rows = rows(length);
        for (int i = 0; i < length; i++) {
            rows.get(i).put("next", i + 1 < length ? rows.get(i + 1) : null);
        }
        return rows.get(0);
    }

    private static Map<String, Object> ring(int length) {
        List<Map<String, Object>> rows = rows(length);
        for (int i = 0; i < length; i++) {
            rows.get(i).put("previous", rows.get((i + length - 1) % length));
            rows.get(i).put("next", rows.get((i + 1) % length));
        }
        return rows.get(0);
    }

    private static Object wrap(int depth, Object innermost) {
        Object value = innermost;
        for (int i = 0; i < depth; i++) {
            value = new ArrayList<>(List.of(value));
        }
        return value;
    }

    private static List<Map<String, Object>> rows(int count) {
        List<Map<String, Object>> rows = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            rows.add(new LinkedHashMap<>(Map.of("n", i)));
        }
        return rows;
    }
}
