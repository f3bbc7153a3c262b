package dev.rootset.service.heaps;

import dev.rootset.service.settings.ClusterSettings;
import dev.rootset.service.settings.Settings;
import dev.rootset.service.settings.SettingsException;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.Store;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.local.LocalStore;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.ConfigurationPropertyState;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.util.unit.DataSize;

/** The store, and what it is made from. */
@Configuration(proxyBeanMethods = false)
public final class StoreConfiguration {
    @Bean
    HeapOptions heapOptions(Settings settings, StoreObserver observer) {
        return new HeapOptions(settings.limits().toLimits(), settings.gc()::applyTo, InstantSource.system(), observer);
    }

    @Bean
    @Conditional(Standalone.class)
    Store localStore(Settings settings, HeapOptions options) {
        DataSize budget = settings.memoryBudget();
        try {
            return LocalStore.open(new LocalStore.Config(
                    Path.of(settings.dataDir()),
                    settings.durability(),
                    settings.defaultHeap().collector(),
                    settings.defaultHeap().maxBytes().toBytes(),
                    budget == null ? 0 : budget.toBytes(),
                    options));
        } catch (IOException e) {
            throw new SettingsException(e, "Mend that, or set rootset.data-dir to another folder.");
        } catch (IllegalArgumentException e) {
            throw new SettingsException(e, "Check rootset.default-heap.* and rootset.memory-budget.");
        }
    }

    /** Part of the readiness group. */
    @Bean
    HealthIndicator storeHealthIndicator(Store store) {
        return () -> (store.ready() ? Health.up() : Health.outOfService()).build();
    }

    /**
     * Holds when any setting of a cluster is set. Other names under their prefix do not count: Kubernetes sets
     * {@code ROOTSET_CLUSTER_PORT} for a service of that name.
     */
    public static final class Clustered implements Condition {
        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            for (var setting : ClusterSettings.class.getRecordComponents()) {
                var name = ConfigurationPropertyName.of(
                        "rootset.cluster." + DataObjectPropertyName.toDashedForm(setting.getName()));
                for (var source : ConfigurationPropertySources.get(context.getEnvironment())) {
                    if (source.getConfigurationProperty(name) != null
                            || source.containsDescendantOf(name) == ConfigurationPropertyState.PRESENT) {
                        return true;
                    }
                }
            }
            return false;
        }
    }

    static final class Standalone implements Condition {
        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            return !new Clustered().matches(context, metadata);
        }
    }
}
