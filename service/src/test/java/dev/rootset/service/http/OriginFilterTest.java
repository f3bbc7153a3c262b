package dev.rootset.service.http;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.service.access.Exposure;
import dev.rootset.service.access.Tokens;
import dev.rootset.service.settings.Settings;
import dev.rootset.service.settings.SettingsException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.mock.env.MockEnvironment;

class OriginFilterTest {
    private final MockEnvironment environment = new MockEnvironment()
            .withProperty("server.address", "127.0.0.1")
            .withProperty("spring.grpc.server.address", "127.0.0.1");

    @ParameterizedTest
    @ValueSource(strings = {"app.example", "https://app.example/board", "https://*.example", "null"})
    void aSettingThatIsNoOriginIsNamed(String origin) {
        assertThatThrownBy(() -> open(origin))
                .isInstanceOf(SettingsException.class)
                .hasMessageContaining("'" + origin + "'");
    }

    @Test
    void everyOriginIsAllowedOnlyWhereBeingLocalEntitlesNobody() {
        assertThatThrownBy(() -> open("*"))
                .isInstanceOf(SettingsException.class)
                .hasMessageContaining("no token");
        environment.setProperty("rootset.tokens[0].secret", "secret");
        assertThatCode(() -> open("*")).doesNotThrowAnyException();
    }

    private OriginFilter open(String origins) {
        environment.setProperty("rootset.cors.origins", origins);
        Settings settings = Binder.get(environment).bindOrCreate("rootset", Settings.class);
        Tokens tokens = new Tokens(environment);
        return new OriginFilter(tokens, new Exposure(environment, settings, tokens), settings);
    }
}
