package dev.rootset.bench.engine.offheap;

import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Workload;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A prover in the manner of Gabriel's Boyer benchmark. It rewrites a formula by lemmas, copying all the while, until
 * only {@code if}s on atoms are left, and then tries every case. The formula says that implication is transitive along
 * a chain as long as the job's size. It must be proved, and with a link missing it must not be.
 */
final class Rewriting implements Workload {
    // A term is three arguments and a symbol. Lemmas are in prefix form, and x, y, z, u and v match anything.
    private static final Layout TERM = Layout.typed(0b0111, 4);
    private static final int SYMBOL = 3;
    private static final List<String> SYMBOLS =
            List.of("x", "y", "z", "u", "v", "true", "false", "not", "and", "or", "implies", "if");
    private static final int VARIABLES = 5;
    private static final int TRUE = SYMBOLS.indexOf("true");
    private static final int IF = SYMBOLS.indexOf("if");
    private static final List<Lemma> LEMMAS = List.of(
            lemma("not x", "if x false true"),
            lemma("and x y", "if x if y true false false"),
            lemma("or x y", "if x true if y true false"),
            lemma("implies x y", "or not x y"),
            lemma("if true x y", "x"),
            lemma("if false x y", "y"),
            lemma("if if x y z u v", "if x if y u v if z u v"));

    private record Pattern(int symbol, List<Pattern> arguments) {}

    private record Lemma(Pattern from, Pattern to) {}

    private final Mutator mutator;
    private final Frame frame;
    private final int links;

    Rewriting(Heap heap, Job job) {
        mutator = heap.mutator();
        frame = mutator.frame();
        links = job.size();
    }

    @Override
    public long iterate() {
        long cases = countCases(rewrite(build(chain(-1), 0)), 0, 0);
        Workload.check(cases > 0, "a tautology");
        Workload.check(countCases(rewrite(build(chain(links / 2), 0)), 0, 0) < 0, "a formula that is no tautology");
        return cases;
    }

    private Pattern chain(int missingLink) {
        StringBuilder formula = new StringBuilder("implies");
        for (int link = 0; link < links; link++) {
            formula.append(link == missingLink ? "" : " and implies " + link + " " + (link + 1));
        }
        return parse(formula + " true implies 0 " + links);
    }

    /** Rewrites a copy of the arguments, and then the term itself by the first lemma that fits. */
    private long rewrite(long term) {
        int base = frame.push(term);
        int symbol = (int) mutator.load(term, SYMBOL);
        for (int at = 0; at < arity(symbol); at++) {
            frame.push(rewrite(mutator.load(frame.get(base), at)));
        }
        long copy = make(symbol);
        for (int variable = 0; variable < VARIABLES; variable++) {
            frame.push(0);
        }
        Lemma lemma = fitting(copy, base + 1);
        long result = lemma == null ? copy : build(lemma.to, base + 1);
        frame.truncate(base);
        return lemma == null ? result : rewrite(result);
    }

    private @Nullable Lemma fitting(long term, int bindings) {
        long symbol = mutator.load(term, SYMBOL);
        for (Lemma lemma : LEMMAS) {
            if (lemma.from.symbol == symbol && matches(lemma.from, term, bindings)) {
                return lemma;
            }
        }
        return null;
    }

    private boolean matches(Pattern pattern, long term, int bindings) {
        if (pattern.symbol < VARIABLES) {
            frame.set(bindings + pattern.symbol, term);
            return true;
        }
        boolean matching = mutator.load(term, SYMBOL) == pattern.symbol;
        for (int at = 0; matching && at < pattern.arguments.size(); at++) {
            matching = matches(pattern.arguments.get(at), mutator.load(term, at), bindings);
        }
        return matching;
    }

    private long build(Pattern pattern, int bindings) {
        if (pattern.symbol < VARIABLES) {
            return frame.get(bindings + pattern.symbol);
        }
        for (Pattern argument : pattern.arguments) {
            frame.push(build(argument, bindings));
        }
        return make(pattern.symbol);
    }

    /** Makes a term of the arguments on top of the frame. */
    private long make(int symbol) {
        long term = mutator.allocate(TERM, 32);
        mutator.store(term, SYMBOL, symbol);
        for (int at = arity(symbol) - 1; at >= 0; at--) {
            mutator.store(term, at, frame.pop());
        }
        return term;
    }

    /** How many cases a term has, given the sets of atoms taken as true and as false, or -1 if one is not true. */
    private long countCases(long term, long trueAtoms, long falseAtoms) {
        long symbol = mutator.load(term, SYMBOL);
        if (symbol != IF) {
            return symbol == TRUE || (trueAtoms & 1L << symbol) != 0 ? 1 : -1;
        }
        long atom = 1L << mutator.load(mutator.load(term, 0), SYMBOL);
        frame.push(mutator.load(term, 2));
        long ifTrue = (falseAtoms & atom) != 0 ? 0 : countCases(mutator.load(term, 1), trueAtoms | atom, falseAtoms);
        long otherwise = frame.pop();
        long ifFalse = (trueAtoms & atom) != 0 ? 0 : countCases(otherwise, trueAtoms, falseAtoms | atom);
        return ifTrue < 0 || ifFalse < 0 ? -1 : ifTrue + ifFalse;
    }

    private static int arity(int symbol) {
        if (symbol <= TRUE + 1 || symbol > IF) {
            return 0;
        }
        return symbol == IF ? 3 : Math.min(2, symbol - TRUE - 1);
    }

    private static Lemma lemma(String from, String to) {
        return new Lemma(parse(from), parse(to));
    }

    private static Pattern parse(String text) {
        return parse(new ArrayDeque<>(List.of(text.split(" ", -1))));
    }

    /** Atoms are numbers, and their symbols follow the others. */
    private static Pattern parse(Deque<String> words) {
        String word = words.remove();
        int symbol = SYMBOLS.contains(word) ? SYMBOLS.indexOf(word) : SYMBOLS.size() + Integer.parseInt(word);
        List<Pattern> arguments = new ArrayList<>();
        while (arguments.size() < arity(symbol)) {
            arguments.add(parse(words));
        }
        return new Pattern(symbol, arguments);
    }
}
