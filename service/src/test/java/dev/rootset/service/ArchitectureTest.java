package dev.rootset.service;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.ArchConfiguration;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses MAIN = ArchConfiguration.withThreadLocalScope(configuration -> {
        // The rules need only the names of the libraries' classes, and reading those takes seconds.
        configuration.setResolveMissingDependenciesFromClassPath(false);
        return new ClassFileImporter()
                .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
                .importPackages("dev.rootset.service");
    });

    @Test
    void packagesHaveNoCycles() {
        slices().matching("dev.rootset.service.(**)").should().beFreeOfCycles().check(MAIN);
    }

    @Test
    void whatBothTransportsShareKnowsNeither() {
        noClasses()
                .that()
                .resideInAnyPackage(Stream.of("access", "heaps", "loop", "metrics", "problem", "settings")
                        .map(name -> "dev.rootset.service." + name)
                        .toArray(String[]::new))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.netty.handler.codec.http..", "org.springframework.web..", "io.grpc..")
                .check(MAIN);
    }
}
