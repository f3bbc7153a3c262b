package dev.rootset.service.pins;

import java.io.IOException;
import java.lang.reflect.RecordComponent;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.core.io.support.ResourcePropertySource;
import org.springframework.mock.env.MockEnvironment;
import org.springframework.test.util.ReflectionTestUtils;
import org.springframework.util.ClassUtils;

/** The facts of the {@code rootset.*} properties: each one's name, the value that it has when unset, and its choices. */
final class RootsetProperties {
    private static final List<String> GROUPS =
            List.of("dev.rootset.service.settings.Settings", "dev.rootset.service.settings.ClusterSettings");
    private static final String TOKEN = "dev.rootset.service.access.TokenSetting";

    /** A token must have a secret. The fact that shows this one also shows that the property is read. */
    private static final String SECRET = "(required)";

    private final Set<String> facts = new TreeSet<>();

    private RootsetProperties() {}

    static Set<String> facts() throws IOException {
        MockEnvironment environment = new MockEnvironment().withProperty("rootset.tokens[0].secret", SECRET);
        environment.getPropertySources().addLast(new ResourcePropertySource("classpath:application.properties"));
        RootsetProperties properties = new RootsetProperties();
        for (String name : GROUPS) {
            Class<?> group = ClassUtils.resolveClassName(name, null);
            String prefix = group.getAnnotation(ConfigurationProperties.class).value();
            properties.addGroup(prefix, Binder.get(environment).bindOrCreate(prefix, group));
        }
        List<?> tokens =
                ReflectionTestUtils.invokeMethod(ClassUtils.resolveClassName(TOKEN, null), "readAll", environment);
        tokens.forEach(token -> properties.addGroup("rootset.tokens[N]", token));
        return properties.facts;
    }

    private void addGroup(String prefix, Object group) {
        for (RecordComponent component : group.getClass().getRecordComponents()) {
            String name = prefix + "." + DataObjectPropertyName.toDashedForm(component.getName());
            Object value = ReflectionTestUtils.invokeMethod(group, component.getName());
            if (value instanceof Record) {
                addGroup(name, value);
            } else {
                facts.add(value == null ? name + " is unset by default" : name + " = '" + text(value) + "' by default");
            }
            if (component.getType().isEnum()) {
                for (Object choice : component.getType().getEnumConstants()) {
                    facts.add(name + " takes " + text(choice));
                }
            }
        }
    }

    private static String text(Object value) {
        return value instanceof Enum<?> choice ? choice.name().toLowerCase(Locale.ROOT) : value.toString();
    }
}
