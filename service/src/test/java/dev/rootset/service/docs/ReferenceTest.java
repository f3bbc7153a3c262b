package dev.rootset.service.docs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Routes;
import dev.rootset.service.ServerProcess;
import dev.rootset.service.problem.ErrorStatus;
import dev.rootset.service.settings.Settings;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Limits;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.mock.env.MockEnvironment;

/** The manual's tables say what the code does. */
class ReferenceTest {
    @Test
    void everyErrorIsListedWithBothStatuses() throws IOException {
        assertThat(rows("api.md", "\\| `([a-z-]+)` \\| (\\d+) \\| `(\\w+)` \\|"))
                .containsExactlyInAnyOrderElementsOf(Stream.of(ErrorCode.values())
                        .map(code -> {
                            ErrorStatus status = ErrorStatus.of(code);
                            return List.of(code.code(), Integer.toString(status.http()), status.grpc());
                        })
                        .toList());
    }

    @Test
    void everyRouteIsListedWithItsParametersAndRight() throws IOException {
        List<List<String>> routes = new ArrayList<>();
        Routes.declared().forEach((key, route) -> {
            if (key.contains(" /v1/heaps/")) {
                String parameters =
                        route.query().stream().map(name -> " `" + name + "`").collect(Collectors.joining());
                routes.add(List.of(
                        key.replace("/v1/heaps", ""), parameters, route.access().toString()));
            }
        });
        assertThat(rows("api.md", "\\| `([A-Z]+ /\\S+)` \\|([^|]*) \\|.*\\| (\\w+) \\|$"))
                .containsExactlyInAnyOrderElementsOf(routes);
    }

    @Test
    void everySettingIsListedWithItsDefault() throws IOException {
        assertThat(rows("settings.md", "\\| `(rootset\\.[a-z.-]+)` \\| ?`?([^|`]*)`? \\|"))
                .containsExactlyInAnyOrderElementsOf(settings("rootset", Settings.class));
        Settings defaults = Binder.get(new MockEnvironment()).bindOrCreate("rootset", Settings.class);
        assertThat(defaults.limits().toLimits()).isEqualTo(Limits.DEFAULTS);
    }

    private static List<List<String>> settings(String prefix, Class<?> group) {
        List<List<String>> found = new ArrayList<>();
        for (var setting : group.getDeclaredConstructors()[0].getParameters()) {
            String name =
                    prefix + "." + setting.getName().replaceAll("[A-Z]", "-$0").toLowerCase(Locale.ROOT);
            DefaultValue standard = setting.getAnnotation(DefaultValue.class);
            if (setting.getType().isRecord()) {
                found.addAll(settings(name, setting.getType()));
            } else {
                found.add(List.of(name, standard == null || standard.value().length == 0 ? "" : standard.value()[0]));
            }
        }
        return found;
    }

    private static List<List<String>> rows(String page, String pattern) throws IOException {
        return Pattern.compile("(?m)^" + pattern)
                .matcher(Files.readString(ServerProcess.CHECKOUT.resolve("docs").resolve(page)))
                .results()
                .map(row -> IntStream.rangeClosed(1, row.groupCount())
                        .mapToObj(row::group)
                        .toList())
                .toList();
    }
}
