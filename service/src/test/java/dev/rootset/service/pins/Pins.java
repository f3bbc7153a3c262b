package dev.rootset.service.pins;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * What each release offered to programs: a folder for each release, with a file for each surface and a fact on each line.
 *
 * <p>Most facts are offers, such as a method or a route. A later version may add offers, but must keep all that are
 * pinned. A fact of the form {@code OFFER requires SOMETHING} is a demand on the program, such as an abstract method or a
 * required parameter. A later version may drop demands, but must add none to an offer that is pinned.
 */
record Pins(Path folder) {
    private static final String REQUIRES = " requires ";

    static String demand(String offer, String something) {
        return offer + REQUIRES + something;
    }

    /** The changes from a release's facts to the present ones that would break a program written against it. */
    static List<String> breaks(Collection<String> released, Collection<String> present) {
        Set<String> before = new HashSet<>(released);
        Set<String> now = new HashSet<>(present);
        Stream<String> gone = released.stream().filter(fact -> !fact.contains(REQUIRES) && !now.contains(fact));
        Stream<String> demanded = present.stream()
                .filter(fact -> fact.contains(REQUIRES) && !before.contains(fact))
                .filter(fact -> before.contains(fact.substring(0, fact.indexOf(REQUIRES))));
        return Stream.concat(gone.map(fact -> "gone: " + fact), demanded.map(fact -> "new: " + fact))
                .toList();
    }

    /** Checks the present facts against every release that has pinned this surface. At least one must have. */
    void assertKept(String surface, Collection<String> present) throws IOException {
        List<Path> files;
        try (Stream<Path> releases = Files.list(folder)) {
            files = releases.map(release -> release.resolve(surface + ".txt"))
                    .filter(Files::exists)
                    .sorted()
                    .toList();
        }
        assertThat(files).as("the pins of %s in %s", surface, folder).isNotEmpty();
        List<String> broken = new ArrayList<>();
        for (Path file : files) {
            breaks(Files.readAllLines(file), present)
                    .forEach(change -> broken.add(folder.relativize(file) + ", " + change));
        }
        if (!broken.isEmpty()) {
            throw new AssertionError("Programs written against a release would break:\n" + String.join("\n", broken));
        }
    }

    /** Pins a surface for a new release. It never replaces a file. */
    void write(String release, String surface, Collection<String> present) throws IOException {
        assertThat(present).as(surface).isNotEmpty();
        Path file = Files.createDirectories(folder.resolve(release)).resolve(surface + ".txt");
        Files.write(file, new TreeSet<>(present), CREATE_NEW);
    }
}
