package dev.rootset.service.pins;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Compiles two versions of a module, in which each type changes in one way, and looks at what breaks. */
class JavaApiTest {
    private static final String RELEASED = """
            public class Removed {}
            public class Hidden {}
            public class LostMethod { protected void run() {} }
            public class LostSupertype implements Cloneable {}
            public class Retyped { public java.util.List<String> names; }
            public class MadeFinal {}
            public class MadeAbstract {}
            public class FinalMethod { public void run() {} }
            public class Throwing { public void run() {} }
            public class NewConstant { public static final int SIZE = 1; }
            public interface MoreAbstract {}
            public record MoreComponents(int a) {}
            public enum Reordered { A, B }

            public class MoreMembers { private int hidden; }
            public class MovedUp { public void run() {} }
            public final class Opened {}
            public interface Defaulted { void run(); }
            public enum Appended { A }
            """;

    private static final String PRESENT = """
            class Hidden {}
            public class LostMethod {}
            public class LostSupertype {}
            public class Retyped { public java.util.List<Long> names; }
            public final class MadeFinal {}
            public abstract class MadeAbstract {}
            public class FinalMethod { public final void run() {} }
            public class Throwing { public void run() throws Exception {} }
            public class NewConstant { public static final int SIZE = 2; }
            public interface MoreAbstract { void run(); }
            public record MoreComponents(int a, int b) { public MoreComponents(int a) { this(a, 0); } }
            public enum Reordered { B, A }

            public class MoreMembers implements Cloneable { public int shown; public void run() {} }
            public class Base { public void run() {} }
            public class MovedUp extends Base {}
            public class Opened {}
            public interface Defaulted { default void run() {} default void stop() {} }
            public enum Appended { A, B }
            public interface Added { void run(); }
            """;

    private static List<String> breaks;

    @BeforeAll
    static void compare(@TempDir Path released, @TempDir Path present) throws Exception {
        breaks = Pins.breaks(facts(released, RELEASED), facts(present, PRESENT));
    }

    @Test
    void exactlyTheTypesThatChangedIncompatiblyBreak() {
        assertThat(breaks.stream()
                        .map(change -> change.replaceFirst("\\w+: api\\.Api\\$(\\w+).*", "$1"))
                        .distinct())
                .containsExactlyInAnyOrder(
                        "Removed",
                        "Hidden",
                        "LostMethod",
                        "LostSupertype",
                        "Retyped",
                        "MadeFinal",
                        "MadeAbstract",
                        "FinalMethod",
                        "Throwing",
                        "NewConstant",
                        "MoreAbstract",
                        "MoreComponents",
                        "Reordered");
    }

    @Test
    void aBreakNamesTheMember() {
        assertThat(breaks)
                .contains(
                        "gone: api.Api$LostMethod has protected void run()",
                        "new: api.Api$MoreAbstract requires run()");
    }

    private static Set<String> facts(Path folder, String types) throws Exception {
        Path module = Files.writeString(folder.resolve("module-info.java"), "module sample { exports api; }");
        String nested = types.replaceAll("(?m)^(?=\\w)", "static ");
        Path source = Files.writeString(folder.resolve("Api.java"), "package api; public class Api {" + nested + "}");
        Path classes = folder.resolve("classes");
        int status = ToolProvider.findFirst("javac")
                .orElseThrow()
                .run(
                        System.out,
                        System.err,
                        "-cp",
                        folder.toString(),
                        "-d",
                        classes.toString(),
                        module.toString(),
                        source.toString());
        assertThat(status).isZero();
        try (URLClassLoader loader =
                new URLClassLoader(new URL[] {classes.toUri().toURL()})) {
            return JavaApi.facts(classes, loader);
        }
    }
}
