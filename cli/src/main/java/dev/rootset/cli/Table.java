package dev.rootset.cli;

import dev.rootset.client.http.Fields;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jline.utils.WCWidth;

/** Columns of text for a terminal. */
final class Table {
    private static final List<String> UNITS = List.of("B", "KiB", "MiB", "GiB", "TiB");

    private Table() {}

    static List<String> lines(List<String> headings, List<List<String>> rows) {
        List<List<String>> all = Stream.concat(Stream.of(headings), rows.stream())
                .map(row -> row.stream().map(Visible::text).toList())
                .toList();
        int[] widths = IntStream.range(0, headings.size())
                .map(column -> all.stream()
                        .mapToInt(row -> width(row.get(column)))
                        .max()
                        .orElse(0))
                .toArray();
        List<String> lines = new ArrayList<>();
        for (List<String> row : all) {
            StringBuilder line = new StringBuilder();
            for (int column = 0; column < widths.length - 1; column++) {
                line.append(row.get(column)).repeat(' ', widths[column] - width(row.get(column)) + 2);
            }
            lines.add(line.append(row.getLast()).toString().stripTrailing());
        }
        return lines;
    }

    /** A field of an answer, which may be absent. */
    static String cell(Fields object, String name) {
        return Objects.requireNonNullElse(object.optionalText(name), "");
    }

    static String size(long bytes) {
        int unit = Math.min(UNITS.size() - 1, (63 - Long.numberOfLeadingZeros(Math.max(bytes, 1))) / 10);
        return unit == 0
                ? bytes + " B"
                : String.format(Locale.ROOT, "%.1f %s", bytes / Math.pow(1024, unit), UNITS.get(unit));
    }

    static String millis(Fields object, String secondsField) {
        return String.format(Locale.ROOT, "%.2f ms", Double.parseDouble(object.json(secondsField)) * 1000);
    }

    /** "1 root", "2 roots". */
    static String count(long count, String noun) {
        return count + " " + noun + (count == 1 ? "" : "s");
    }

    private static int width(String text) {
        return text.codePoints().map(c -> Math.max(0, WCWidth.wcwidth(c))).sum();
    }
}
