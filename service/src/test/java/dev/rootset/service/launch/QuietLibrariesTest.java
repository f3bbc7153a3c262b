package dev.rootset.service.launch;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.mock.env.MockEnvironment;

class QuietLibrariesTest {
    @ParameterizedTest
    @CsvSource({
        "debug,false,warn",
        "debug,true,",
        "trace,true,",
        "logging.level.root,debug,",
        "logging.level.org.springframework,info,info"
    })
    void springIsQuietUnlessTheOperatorAsksForMore(String name, String value, String springsLevel) {
        MockEnvironment environment = new MockEnvironment().withProperty(name, value);

        QuietLibraries.applyTo(environment);

        assertThat(environment.getProperty("logging.level.org.springframework")).isEqualTo(springsLevel);
    }
}
