package dev.rootset.service.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.service.settings.Settings;
import dev.rootset.service.settings.SettingsException;
import dev.rootset.store.StoreException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.mock.env.MockEnvironment;

class TokensTest {
    @Test
    void entriesWithOneSecretAddUp() {
        Rights rights = new Tokens(environment(
                        "[0].secret=s [0].heaps=a,b [0].access=write [1].secret=s [2].secret=t [2].access=admin"))
                .authenticate("bearer s");
        assertThat(rights.allows("b", Access.WRITE)).isTrue();
        assertThat(rights.allows("b", Access.ADMIN)).isFalse();
        assertThat(rights.allows("c", Access.READ)).isTrue();
        assertThat(rights.allows("c", Access.WRITE)).isFalse();
    }

    @Test
    void readsEnvironmentVariables() {
        MockEnvironment environment = new MockEnvironment();
        Map<String, Object> variables = Map.of(
                "ROOTSET_TOKENS_0_SECRET",
                "from-a-file\n",
                "ROOTSET_TOKENS_0_HEAPS",
                "a, b",
                "ROOTSET_TOKENS_0_ACCESS",
                "admin");
        environment.getPropertySources().addFirst(new SystemEnvironmentPropertySource("systemEnvironment", variables));
        Rights rights = new Tokens(environment).authenticate("Bearer from-a-file");
        assertThat(rights.allows("b", Access.ADMIN)).isTrue();
        assertThat(rights.allows("c", Access.READ)).isFalse();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "Bearer",
                "Bearer ",
                "Bearer hunter",
                "Bearer hunter22",
                "Bearer HUNTER2",
                "Basic hunter2",
                "hunter2"
            })
    void takesOnlyTheExactSecret(String header) {
        Tokens tokens = new Tokens(environment("[0].secret=hunter2"));
        assertThatThrownBy(() -> tokens.authenticate(header))
                .isInstanceOf(StoreException.class)
                .hasMessageNotContaining("hunter");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "[1].secret=Hunter2                     | rootset.tokens[1].secret",
                "[0].secret=Hunter2 [0].heap=a          | rootset.tokens[0].heap",
                "[0].secret=s [0].access=Hunter2        | rootset.tokens[0].access",
                "[0].secret=s [0].heaps=Hunter2         | rootset.tokens[0].heaps",
                "[0].secret=s [0].heaps=                | rootset.tokens[0].heaps",
                "[0].secret=Hunter2\u00e9               | rootset.tokens[0].secret",
                "[0].secret= [0].access=admin           | rootset.tokens[0].secret",
                "[0].access=admin                       | rootset.tokens[0].secret",
                "[0]=Hunter2                            | rootset.tokens",
                ".secret=Hunter2                        | rootset.tokens",
                "=Hunter2                               | rootset.tokens"
            })
    void aMistakeIsNamedButNeverQuoted(String properties, String culprit) {
        assertThatThrownBy(() -> new Tokens(environment(properties)))
                .isInstanceOf(SettingsException.class)
                .hasNoCause()
                .hasMessageContaining(culprit)
                .hasMessageNotContaining("Hunter2");
    }

    @ParameterizedTest
    @CsvSource({
        "server.address, 0.0.0.0",
        "server.address, ''",
        "server.address, ::",
        "spring.grpc.server.address, 0.0.0.0"
    })
    void anAddressBeyondLoopbackNeedsTokensOrConsent(String property, String address) {
        assertThatThrownBy(() -> exposure(new MockEnvironment(), property, address))
                .hasMessageContaining(property);
        assertThat(exposure(environment("[0].secret=s"), property, address).localOnly())
                .isFalse();
        MockEnvironment insecure = new MockEnvironment().withProperty("rootset.insecure", "true");
        assertThat(exposure(insecure, property, address).localOnly()).isFalse();
        assertThat(exposure(new MockEnvironment(), property, "::1").localOnly()).isTrue();
    }

    private static Exposure exposure(MockEnvironment environment, String property, String address) {
        environment
                .withProperty("server.address", "localhost")
                .withProperty("spring.grpc.server.address", "127.0.0.1")
                .setProperty(property, address);
        return new Exposure(
                environment, Binder.get(environment).bindOrCreate("rootset", Settings.class), new Tokens(environment));
    }

    private static MockEnvironment environment(String tokenProperties) {
        MockEnvironment environment = new MockEnvironment();
        for (String property : tokenProperties.split(" ", -1)) {
            String[] pair = property.split("=", 2);
            environment.setProperty("rootset.tokens" + pair[0], pair[1]);
        }
        return environment;
    }
}
