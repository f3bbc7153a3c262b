package dev.rootset.service.cluster;

import dev.rootset.cluster.Salvage;
import dev.rootset.store.file.Faults;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** {@code salvage DATA_DIR OUT_DIR}, which runs in place of the server. */
public final class SalvageCommand {
    private SalvageCommand() {}

    /** Returns the exit status: 1 unless every heap was saved whole, and 2 for wrong arguments. */
    public static int run(List<String> arguments) {
        if (arguments.size() != 2 || arguments.stream().anyMatch(argument -> argument.startsWith("-"))) {
            System.err.println("Usage: salvage DATA_DIR OUT_DIR");
            System.err.println("Writes a backup of each heap in the data folder of a stopped node of a cluster.");
            return 2;
        }
        try {
            return Salvage.run(Path.of(arguments.getFirst()), Path.of(arguments.getLast()), System.out::println)
                    ? 0
                    : 1;
        } catch (IOException e) {
            System.err.println("Cannot salvage: " + Faults.describe(e));
            return 1;
        }
    }
}
