package dev.rootset.service.launch;

import dev.rootset.service.launch.Setting.Kind;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * What the words after the program's name ask for. Spring reads only {@code --name=value} and drops any other word in
 * silence, so every flag is brought into that form here. Names are checked later, by {@link UnknownSettings}.
 */
public sealed interface CommandLine {
    record Help() implements CommandLine {}

    record Version() implements CommandLine {}

    record Salvage(List<String> arguments) implements CommandLine {}

    /** Each flag is {@code --name=value}. */
    record Serve(List<String> flags) implements CommandLine {}

    /** Throws {@link UsageException} for a word that is neither a flag nor a flag's value, and for a missing value. */
    static CommandLine parse(List<String> words) {
        String command = words.isEmpty() ? "" : words.getFirst();
        if (command.equals("salvage")) {
            return new Salvage(words.subList(1, words.size()));
        }
        if (words.contains("--help") || words.contains("-h")) {
            return new Help();
        }
        if (words.contains("--version")) {
            return new Version();
        }
        Deque<String> rest = new ArrayDeque<>(words.subList(command.equals("serve") ? 1 : 0, words.size()));
        List<String> flags = new ArrayList<>();
        while (!rest.isEmpty()) {
            String word = rest.removeFirst();
            // Scripts pass an empty word for a quoted variable that has no flags in it.
            if (word.isEmpty() || word.equals("--")) {
                continue;
            }
            if (!word.startsWith("--") || word.startsWith("--=")) {
                throw notAFlag(word, flags);
            }
            flags.add(word.contains("=") ? checked(word) : word + "=" + takeValue(nameOf(word), rest));
        }
        return new Serve(List.copyOf(flags));
    }

    private static String checked(String flag) {
        String name = nameOf(flag);
        if (flag.substring(flag.indexOf('=') + 1).isBlank()
                && KnownSettings.find(name).filter(CommandLine::needsValue).isPresent()) {
            throw missingValue(name);
        }
        return flag;
    }

    /** To Spring, an empty {@code debug} or {@code trace} is true. */
    private static boolean needsValue(Setting setting) {
        return setting.kind() == Kind.REQUIRED
                || (setting.kind() == Kind.BOOLEAN && setting.name().startsWith("rootset."));
    }

    private static String takeValue(String name, Deque<String> rest) {
        Optional<Setting> setting = KnownSettings.find(name)
                .or(() -> KnownSettings.belongsToSpring(name) ? SpringMetadata.find(name) : Optional.empty());
        String next = rest.isEmpty() ? "" : rest.getFirst();
        if (setting.filter(found -> found.kind() == Kind.BOOLEAN).isPresent()) {
            return Pattern.matches("(?i)true|false|on|off|yes|no|1|0", next) ? rest.removeFirst() : "true";
        }
        // A port of -1 turns HTTP off.
        if (!next.isBlank() && (!next.startsWith("-") || Pattern.matches("-\\d+", next))) {
            return rest.removeFirst();
        }
        throw setting.isPresent() || KnownSettings.belongsToSpring(name) ? missingValue(name) : Usage.unknownFlag(name);
    }

    private static UsageException missingValue(String name) {
        String flag = PlainText.name("--" + name);
        return new UsageException(flag + " needs a value, as in " + flag + "=VALUE.");
    }

    /** A word that follows a flag is not shown, since it may be the rest of that flag's value. */
    private static UsageException notAFlag(String word, List<String> flagsBefore) {
        String subject = flagsBefore.isEmpty()
                ? "'" + PlainText.name(word) + "'"
                : "The word after " + PlainText.name("--" + nameOf(flagsBefore.getLast()));
        return word.startsWith("-X") || word.startsWith("-D")
                ? new UsageException(subject + " is not a setting. Flags for the JVM go in JAVA_OPTS.")
                : Usage.refusal(subject + " is not a setting.", word);
    }

    private static String nameOf(String flag) {
        return flag.substring(2).split("=", 2)[0];
    }
}
