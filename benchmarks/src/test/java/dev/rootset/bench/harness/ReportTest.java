package dev.rootset.bench.harness;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.json.JsonMapper;

class ReportTest {
    @Test
    void aSampleGivesItsMedianAndNearestRanks() {
        Sample sample = Sample.of(4, 1, 3, 2);

        assertThat(sample.median()).isEqualTo(2.5);
        assertThat(sample.percentile(50)).isEqualTo(2);
        assertThat(sample.percentile(99)).isEqualTo(4);
    }

    @Test
    void aTargetWhosePeerIsMissingIsNotCalledMet() {
        Report report = new Report("w");
        report.atMost("a", 0.5, 0.8);
        report.atLeast("b", 0.5, 0.8);
        report.atMost("c", Double.NaN, 0.8);

        assertThat(report.table().lines().map(line -> line.substring(0, 12).strip()))
                .containsExactly("MET", "MISSED", "NOT MEASURED");
    }

    @Test
    void writesJsonAndAWellFormedChart(@TempDir Path folder) throws Exception {
        Report report = new Report("w");
        report.figure("a < b & c", "time_ms", Sample.of(1, 2, 9));
        report.chart("time_ms", "Time");
        report.write(folder);

        var json = JsonMapper.shared().readTree(folder.resolve("w.json"));
        var svg = DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(folder.resolve("w-time_ms.svg").toFile());
        assertThat(json.at("/figures/0/median").asDouble()).isEqualTo(2);
        assertThat(svg.getDocumentElement().getTextContent()).contains("a < b & c");
    }
}
