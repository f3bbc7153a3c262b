package dev.rootset.service.training;

import java.util.StringJoiner;
import java.util.random.RandomGenerator;

/** Small JSON documents of several shapes, with every kind of value, so that no common branch passes for a cold one. */
final class Documents {
    private Documents() {}

    /** One of some thousands of root names, short and long. */
    static String name(RandomGenerator random) {
        int number = random.nextInt(3_000);
        return switch (number % 3) {
            case 0 -> "k" + number;
            case 1 -> "item-" + number;
            default -> "session:" + number * 7_919L;
        };
    }

    static String map(RandomGenerator random) {
        int number = random.nextInt(100_000);
        return switch (random.nextInt(8)) {
            case 0 -> "{\"title\":\"Caf\u00e9 \\\"" + number + "\\\"\",\"tags\":[\"a\",\"b\"],\"archived\":null}";
            case 1 -> "{\"owner\":{\"id\":" + number + ",\"verified\":true},\"lines\":" + lines(random) + "}";
            case 2, 3 -> "{\"description\":\"" + "text ".repeat(random.nextInt(20)) + "\",\"price\":" + number + ".25}";
            default ->
                "{\"key\":\"" + Integer.toString(number, 1 + random.nextInt(1, 16)) + "\",\"count\":" + number
                        + ",\"open\":false}";
        };
    }

    /** A graph with a cycle. */
    static String ring(RandomGenerator random) {
        return "{\"$id\":\"a\",\"value\":" + map(random) + ",\"next\":{\"next\":{\"$ref\":\"a\"}}}";
    }

    private static String lines(RandomGenerator random) {
        StringJoiner lines = new StringJoiner(",", "[", "]");
        for (int left = random.nextInt(12); left > 0; left--) {
            lines.add("{\"product\":\"p" + random.nextInt(1_000) + "\",\"quantity\":" + left + "}");
        }
        return lines.toString();
    }
}
