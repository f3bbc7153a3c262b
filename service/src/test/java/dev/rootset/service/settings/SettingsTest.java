package dev.rootset.service.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.gc.HeapConfig;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;

class SettingsTest {
    private static final HeapConfig ENGINE = HeapConfig.of(1);

    @Test
    void theCollectorsControlsReachTheEngine() {
        Map<String, String> flags = Map.of(
                "rootset.gc.pause-target", "2ms",
                "rootset.gc.growth-percent", "50",
                "rootset.gc.mutator-share-percent", "90");

        assertThat(controlsOf(configFrom(flags))).containsExactly(Duration.ofMillis(2), 50, 90);
        assertThat(controlsOf(configFrom(Map.of()))).isEqualTo(controlsOf(ENGINE));
    }

    @ParameterizedTest
    @CsvSource({"pause-target,0", "pause-target,2s", "growth-percent,5", "mutator-share-percent,100"})
    void oneThatIsOutOfRangeIsNamed(String control, String value) {
        assertThatThrownBy(() -> configFrom(Map.of("rootset.gc." + control, value)))
                .rootCause()
                .isInstanceOf(SettingsException.class)
                .hasMessageContaining("rootset.gc." + control);
    }

    @Test
    void anEmptyFolderNameDoesNotStandForTheCurrentFolder() {
        assertThatThrownBy(() -> configFrom(Map.of("rootset.data-dir", "")))
                .rootCause()
                .hasMessage("rootset.data-dir is empty.");
    }

    private static HeapConfig configFrom(Map<String, String> flags) {
        return new Binder(new MapConfigurationPropertySource(flags))
                .bindOrCreate("rootset", Settings.class)
                .gc()
                .applyTo(ENGINE);
    }

    private static List<Object> controlsOf(HeapConfig config) {
        return List.of(config.pauseTarget(), config.growthPercent(), config.mutatorSharePercent());
    }
}
