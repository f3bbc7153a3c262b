package dev.rootset.service.launch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.rootset.service.settings.SettingsException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.junit.jupiter.api.Test;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.mock.env.MockEnvironment;

class FailureReporterTest {
    @Test
    void aRefusalIsOneLineWithItsRemedy() {
        Throwable refusal = new SettingsException(new IOException("a\nb is locked"), "Mend that.");

        assertThat(FailureReporter.explain(new IllegalStateException(refusal)))
                .hasValue("a\\u000ab is locked. Mend that.");
    }

    @Test
    void anAddressThatIsNoneIsNamedByItsSetting() {
        Binder binder = Binder.get(new MockEnvironment().withProperty("server.address", "[zz]"));

        assertThat(FailureReporter.explain(catchThrowable(() -> binder.bind("server.address", InetAddress.class))))
                .hasValue("server.address names no known host. Set it to an address of this machine.");
    }

    @Test
    void aPortOutOfRangeIsNamed() {
        assertThat(FailureReporter.explain(catchThrowable(() -> new InetSocketAddress(99_999))))
                .hasValue("port out of range: 99999. Give each port a number from 0 to 65535.");
    }

    @Test
    void aBugKeepsItsStackTrace() {
        assertThat(FailureReporter.explain(new IllegalStateException(new IOException("other"))))
                .isEmpty();
    }
}
