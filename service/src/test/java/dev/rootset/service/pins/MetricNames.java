package dev.rootset.service.pins;

import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The facts of a Prometheus scrape: each metric's type, and each series' name and labels. */
final class MetricNames {
    private static final Pattern TYPE = Pattern.compile("(?m)^# TYPE (\\w+) (\\w+)$");
    private static final Pattern SAMPLE = Pattern.compile("(?m)^(\\w+)(.*)$");
    private static final Pattern LABEL = Pattern.compile("(\\w+)=\"(?:[^\"\\\\]|\\\\.)*+\"");

    private MetricNames() {}

    /** The facts of the metrics whose names begin with one of the prefixes. */
    static Set<String> facts(String scrape, String... prefixes) {
        Set<String> facts = new TreeSet<>();
        TYPE.matcher(scrape).results().forEach(type -> facts.add(type.group(1) + " is a " + type.group(2)));
        SAMPLE.matcher(scrape).results().forEach(sample -> {
            String series = sample.group(1);
            facts.add(series);
            LABEL.matcher(sample.group(2))
                    .results()
                    .forEach(label -> facts.add(series + " has the label " + label.group(1)));
        });
        facts.removeIf(fact -> Stream.of(prefixes).noneMatch(fact::startsWith));
        return facts;
    }
}
