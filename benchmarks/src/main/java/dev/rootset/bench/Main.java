package dev.rootset.bench;

import dev.rootset.bench.engine.CollectorSuite;
import dev.rootset.bench.engine.EngineSuite;
import dev.rootset.bench.harness.Benchmark;
import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Settings;
import dev.rootset.bench.service.ApplicationSuite;
import dev.rootset.bench.service.ClusterSuite;
import dev.rootset.bench.service.ServiceSuite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Runs the benchmarks that the command line names, or all of them. */
public final class Main {
    private static final String USAGE =
            "usage: benchmarks/run [--list] [--runs=N] [--smoke] [--out=FOLDER] [--server=CHECKOUT]"
                    + " [--warm-up=SECONDS] [--rows=ROW,...] [suite or workload names]";

    private Main() {}

    public static void main(String[] arguments) throws Exception {
        Path checkout = Path.of(System.getProperty("rootset.checkout", "."));
        Path out = checkout.resolve("benchmarks/target/results");
        Path serverCheckout = checkout;
        int runs = 0;
        boolean smoke = false;
        Duration warmUp = null;
        Set<String> rows = Set.of();
        List<Benchmark> chosen = new ArrayList<>();
        for (String argument : arguments) {
            if (argument.equals("--list")) {
                all().forEach(one -> System.out.printf("%-12s %-22s %s%n", one.suite(), one.name(), one.summary()));
                return;
            } else if (argument.equals("--smoke")) {
                smoke = true;
            } else if (argument.matches("--runs=[1-9]\\d{0,3}")) {
                runs = Integer.parseInt(argument.substring("--runs=".length()));
            } else if (argument.matches("--warm-up=\\d{1,4}")) {
                warmUp = Duration.ofSeconds(Long.parseLong(argument.substring("--warm-up=".length())));
            } else if (argument.startsWith("--rows=")) {
                rows = Set.copyOf(List.of(argument.substring("--rows=".length()).split(",", -1)));
                if (!ClusterSuite.rows().containsAll(rows)) {
                    exitWithUsage(argument + " names a row that is not among " + ClusterSuite.rows());
                }
            } else if (argument.startsWith("--out=")) {
                out = Path.of(argument.substring("--out=".length()));
            } else if (argument.startsWith("--server=")) {
                serverCheckout = Path.of(argument.substring("--server=".length()))
                        .toAbsolutePath()
                        .normalize();
                if (!Files.isRegularFile(serverCheckout.resolve("run"))) {
                    exitWithUsage("--server must name a checkout of Rootset, but " + serverCheckout + " has no ./run");
                }
            } else if (!chosen.addAll(named(argument))) {
                exitWithUsage("no option, suite or workload is called \"" + argument + "\"");
            }
        }
        Settings settings =
                new Settings(checkout, serverCheckout, Files.createDirectories(out), runs, smoke, warmUp, rows);
        for (Benchmark benchmark : chosen.isEmpty() ? all() : chosen) {
            run(benchmark, settings);
        }
        System.out.println("JSON and charts are in " + out);
    }

    private static void exitWithUsage(String problem) {
        System.err.println(problem + "\n" + USAGE);
        System.exit(2);
    }

    private static List<Benchmark> all() {
        List<Benchmark> all = new ArrayList<>(EngineSuite.benchmarks());
        all.addAll(CollectorSuite.benchmarks());
        all.addAll(ServiceSuite.all());
        all.addAll(ApplicationSuite.all());
        all.addAll(ClusterSuite.all());
        return all;
    }

    private static List<Benchmark> named(String name) {
        return all().stream()
                .filter(one -> one.suite().equals(name) || one.name().equals(name))
                .toList();
    }

    private static void run(Benchmark benchmark, Settings settings) throws IOException, InterruptedException {
        System.out.println("## " + benchmark.name() + ": " + benchmark.summary());
        Report report = new Report(benchmark.name());
        benchmark.body().run(settings, report);
        if (!settings.serverCheckout().equals(settings.checkout())) {
            report.note("any Rootset server came from " + settings.serverCheckout() + ", and work in process from "
                    + settings.checkout());
        }
        if (settings.smoke()) {
            report.note("a smoke run shows only that the code runs: its figures and verdicts mean nothing");
        }
        System.out.println(report.table());
        report.write(settings.out());
    }
}
