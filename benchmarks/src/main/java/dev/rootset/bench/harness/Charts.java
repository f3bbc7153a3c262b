package dev.rootset.bench.harness;

import java.util.List;
import java.util.Locale;

/** Bar charts as SVG, small enough to keep with the docs. */
public final class Charts {
    private static final int LABEL_WIDTH = 210;
    private static final int PANEL_WIDTH = 230;
    private static final int VALUE_WIDTH = 56;
    private static final int ROW_HEIGHT = 22;
    private static final int TOP = 32;

    /** One column of bars, with a row for each subject. */
    public record Panel(String title, List<Report.Figure> bars, boolean logarithmic) {}

    private Charts() {}

    /** A bar for each figure's median, and a line over its spread. */
    public static String bars(String title, List<Report.Figure> bars) {
        return panels(List.of(new Panel(title, bars, false)));
    }

    /** Panels side by side. All have the subjects of the first, in its order. */
    public static String panels(List<Panel> panels) {
        List<Report.Figure> rows = panels.getFirst().bars();
        int panelWidth = panels.size() == 1 ? 2 * PANEL_WIDTH : PANEL_WIDTH;
        StringBuilder svg = new StringBuilder(format(
                "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' font-family='sans-serif'"
                        + " font-size='12'>%n<rect width='100%%' height='100%%' fill='white'/>%n",
                LABEL_WIDTH + panels.size() * panelWidth, TOP + rows.size() * ROW_HEIGHT + 8));
        for (int row = 0; row < rows.size(); row++) {
            svg.append(text(
                    LABEL_WIDTH - 8,
                    middle(row) + 4,
                    "text-anchor='end'",
                    rows.get(row).subject()));
        }
        for (int at = 0; at < panels.size(); at++) {
            draw(svg, panels.get(at), LABEL_WIDTH + at * panelWidth, panelWidth - VALUE_WIDTH);
        }
        return svg.append("</svg>\n").toString();
    }

    private static void draw(StringBuilder svg, Panel panel, int left, int width) {
        svg.append(text(left, 20, "font-weight='bold'", panel.title()));
        for (int row = 0; row < panel.bars().size(); row++) {
            Report.Figure bar = panel.bars().get(row);
            double end = left + width * share(panel, bar.max());
            svg.append(format(
                    "<rect x='%d' y='%d' width='%.1f' height='14' fill='#6a9fd4'/>"
                            + "<path d='M%.1f %dH%.1f' stroke='#222'/>%n",
                    left,
                    middle(row) - 7,
                    width * share(panel, bar.median()),
                    left + width * share(panel, bar.min()),
                    middle(row),
                    end));
            svg.append(text((int) end + 5, middle(row) + 4, "fill='#222'", Report.round(bar.median())));
        }
    }

    /** How much of the panel's width a value takes. A logarithmic scale starts at half the least value. */
    private static double share(Panel panel, double value) {
        if (!(value > 0)) {
            return 0;
        }
        double most = value;
        double least = value;
        for (Report.Figure bar : panel.bars()) {
            most = bar.max() > most ? bar.max() : most;
            least = bar.min() > 0 && bar.min() < least ? bar.min() : least;
        }
        return panel.logarithmic() ? Math.log(2 * value / least) / Math.log(2 * most / least) : value / most;
    }

    private static int middle(int row) {
        return TOP + row * ROW_HEIGHT + ROW_HEIGHT / 2;
    }

    private static String text(int x, int y, String style, String words) {
        String escaped = words.replace("&", "&amp;").replace("<", "&lt;");
        return format("<text x='%d' y='%d' %s>%s</text>%n", x, y, style, escaped);
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation is in a library that nothing else here needs.
    private static String format(String pattern, Object... values) {
        return String.format(Locale.ROOT, pattern, values);
    }
}
