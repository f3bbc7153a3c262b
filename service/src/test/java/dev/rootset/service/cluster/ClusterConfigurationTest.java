package dev.rootset.service.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.rootset.cluster.ClusterConfig;
import dev.rootset.service.settings.ClusterSettings;
import dev.rootset.service.settings.Settings;
import dev.rootset.service.settings.SettingsException;
import dev.rootset.store.HeapOptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.LazyInitializationBeanFactoryPostProcessor;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.ssl.DefaultSslBundleRegistry;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.boot.ssl.SslStoreBundle;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

/** The beans are lazy and the store is never asked for, so no port is opened. */
class ClusterConfigurationTest {
    @EnableConfigurationProperties({Settings.class, ClusterSettings.class})
    static final class Properties {}

    private final ApplicationContextRunner single = new ApplicationContextRunner()
            .withInitializer(
                    context -> context.addBeanFactoryPostProcessor(new LazyInitializationBeanFactoryPostProcessor()))
            .withUserConfiguration(Properties.class, ClusterConfiguration.class)
            .withBean(HeapOptions.class, () -> HeapOptions.DEFAULTS)
            .withBean(SslBundles.class, () -> new DefaultSslBundleRegistry("empty", SslBundle.of(SslStoreBundle.NONE)));
    private final ApplicationContextRunner node =
            single.withPropertyValues("rootset.cluster.node=a", "rootset.cluster.peers=a=localhost:1,b=localhost:2");

    @Test
    void aSingleNodeHasNoneOfIt() {
        single.run(context -> assertThat(context).doesNotHaveBean(ClusterConfiguration.class));
    }

    @Test
    void aNameThatIsNoSettingMakesNoCluster() {
        single.withPropertyValues("rootset.cluster.service.host=10.0.0.1")
                .run(context -> assertThat(context).doesNotHaveBean(ClusterConfiguration.class));
        single.withPropertyValues("rootset.cluster.peers[0]=a=localhost:1")
                .run(context -> assertThat(context).hasSingleBean(ClusterConfiguration.class));
    }

    @Test
    void aNodeListensOnLoopbackUnlessToldOtherwise() {
        node.run(context -> assertThat(
                        context.getBean(ClusterConfig.class).bindAddress().isLoopbackAddress())
                .isTrue());
        node.withPropertyValues("rootset.cluster.address=0.0.0.0", "rootset.insecure=true")
                .run(context -> assertThat(context.getBean(ClusterConfig.class)
                                .bindAddress()
                                .isAnyLocalAddress())
                        .isTrue());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            rootset.cluster.address=0.0.0.0      | not a loopback address
            rootset.cluster.address=             | not a loopback address
            rootset.cluster.ssl-bundle=missing   | missing
            rootset.cluster.ssl-bundle=empty     | lacks a keystore or a truststore
            rootset.cluster.node=c               | not among the peers [a, b]
            rootset.cluster.peers=a=localhost    | is not name=host:port
            rootset.cluster.replicas=0           | replicas is 0
            rootset.cluster.election-timeout=5ms | election timeout is 5 ms
            rootset.durability=async             | rootset.durability is ASYNC
            """)
    void aWrongSettingIsNamed(String setting, String reason) {
        node.withPropertyValues(setting).run(context -> {
            Throwable failure = catchThrowable(() -> context.getBean(ClusterConfig.class));
            while (failure != null && !(failure instanceof SettingsException)) {
                failure = failure.getCause();
            }
            assertThat(failure).hasMessageContaining(reason);
        });
    }
}
