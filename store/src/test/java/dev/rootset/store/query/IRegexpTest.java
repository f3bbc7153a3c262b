package dev.rootset.store.query;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.re2j.Pattern;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which patterns are I-Regexps, and that their translations mean the same. */
class IRegexpTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "(",
                ")",
                "a)(",
                "[",
                "]",
                "{",
                "}",
                "*",
                "a|*",
                "(+)",
                "a**",
                "a*?",
                "a++",
                "a{1}{2}",
                "a{",
                "a{}",
                "a{,2}",
                "a{2,1}",
                "a{1,2",
                "a{1,x}",
                "(?:a)",
                "(?i)a",
                "\\",
                "\\d",
                "\\w",
                "\\b",
                "\\1",
                "\\$",
                "\\x41",
                "\\Qa\\E",
                "[]",
                "[^]",
                "[a",
                "[a-",
                "[b-a]",
                "[a-b-c]",
                "[--a]",
                "[[]",
                "[[:alpha:]]",
                "[\\d]",
                "[a-\\p{L}]",
                "[\\p{L}-a]",
                "\\pL",
                "\\p{L",
                "\\p{Cs}",
                "\\p{Greek}",
                "\\p{}",
                "\ud800",
                "[\udc00]",
                "((a{1000}){1000}){1000})"
            })
    void anythingElseHasNoTranslation(String pattern) {
        assertThat(IRegexp.translate(pattern)).isNull();
    }

    @ParameterizedTest
    @CsvSource({
        "'', '', a",
        "a|, '', b",
        "()*, '', a",
        "[-], -, a",
        "[--], -, a",
        "[a-], -, b",
        "[^-a], b, -",
        "[a^], ^, b",
        "[\\^-a], _, b",
        "[a&&b], &, c",
        "'a{02,}', aaa, a",
        "a{0}, '', a",
        "[😀-😎]{2}, 😀😎, 😀",
        "^*a$?, a, ^a",
        "\\^, ^, ''",
        "\\p{So}, 🥲, a",
        "\\p{Cn}, \u0378, a",
        "\\p{C}, \u0378, a",
        "[^\\P{Nd}1], 2, 1",
        "[\\p{Lu}\\p{Pi}-], «, a",
        "[^\\p{L}\\P{L}]*, '', a"
    })
    void edgesOfTheGrammarMatchAsTheyShould(String pattern, String matching, String other) {
        Pattern program = Pattern.compile(IRegexp.translate(pattern).re2());
        assertThat(program.matches(matching)).isTrue();
        assertThat(program.matches(other)).isFalse();
    }

    @ParameterizedTest
    @CsvSource({"a, 0, 256", "a, 0, 257", "[ab], 3, 515", "\\p{Ll}, 1, 1000", "(a), 300, 813"})
    void longRepetitionsKeepTheirBounds(String atom, int least, int most) {
        IRegexp.Translation translation = IRegexp.translate("(0|1)" + atom + "{" + least + "," + most + "}2");
        Pattern program = Pattern.compile(translation.re2());
        assertThat((long) program.programSize()).isLessThanOrEqualTo(translation.size());
        for (int count : List.of(0, Math.max(0, least - 1), least, 256, 257, most - 1, most, most + 1)) {
            assertThat(program.matches("0" + "a".repeat(count) + "2"))
                    .as("%d copies", count)
                    .isEqualTo(count >= least && count <= most);
        }
    }

    @Test
    void categoriesAgreeWithTheJdk() {
        String names =
                "L Ll Lm Lo Lt Lu M Mc Me Mn N Nd Nl No P Pc Pd Pe Pf Pi Po Ps Z Zl Zp Zs S Sc Sk Sm So C Cc Cf Cn Co";
        List<String> samples = IntStream.concat(IntStream.range(0, 0x2100), new Random(1).ints(300, 0, 0x110000))
                .mapToObj(Character::toString)
                .toList();
        for (String name : names.split(" ", -1)) {
            Pattern inside =
                    Pattern.compile(IRegexp.translate("\\p{" + name + "}").re2());
            Pattern outside =
                    Pattern.compile(IRegexp.translate("\\P{" + name + "}").re2());
            var reference = java.util.regex.Pattern.compile("\\p{" + name + "}").asMatchPredicate();
            assertThat(samples.stream()
                            .filter(text -> inside.matches(text) != reference.test(text)
                                    || outside.matches(text) == reference.test(text)))
                    .as(name)
                    .isEmpty();
        }
    }

    @Test
    void randomPatternsAgreeWithTheJdkAndAreNoLargerThanEstimated() {
        String[] tokens = "a b a b ab . ( ( ) ) | | * + ? {2} {0,2} {2,} {0} [ab] [^a] \\. () [a-c]".split(" ", -1);
        Random random = new Random(1);
        int valid = 0;
        for (int i = 0; i < 20_000; i++) {
            String pattern = random.ints(random.nextInt(1, 10), 0, tokens.length)
                    .mapToObj(token -> tokens[token])
                    .collect(Collectors.joining());
            IRegexp.Translation translation = IRegexp.translate(pattern);
            if (translation == null) {
                continue;
            }
            valid++;
            Pattern program = Pattern.compile(translation.re2());
            assertThat((long) program.programSize()).as(pattern).isLessThanOrEqualTo(translation.size());
            var reference = java.util.regex.Pattern.compile(pattern);
            for (String text : List.of("", "a", "b", "aa", "ab", "ba", "abab", "aab.", "c\r", "a\nb")) {
                assertThat(List.of(
                                program.matcher(text).matches(),
                                program.matcher(text).find()))
                        .as("%s on %s", pattern, text)
                        .containsExactly(
                                reference.matcher(text).matches(),
                                reference.matcher(text).find());
            }
        }
        assertThat(valid).isGreaterThan(2_000);
    }
}
