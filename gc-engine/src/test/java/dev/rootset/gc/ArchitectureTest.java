package dev.rootset.gc;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.runtime.World;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses ENGINE = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("dev.rootset.gc");

    @Test
    void packagesHaveNoCycles() {
        slices().matching("dev.rootset.(**)").should().beFreeOfCycles().check(ENGINE);
    }

    @Test
    void rawMemoryHasOneDoor() {
        noClasses()
                .that()
                .resideOutsideOfPackage("dev.rootset.gc.memory")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("java.lang.foreign..", "sun.misc..")
                .check(ENGINE);
    }

    @Test
    void thePublicPackageShowsNothingInternal() {
        noClasses()
                .that()
                .resideInAPackage("dev.rootset.gc")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("dev.rootset.gc.*..")
                .check(ENGINE);
    }

    @Test
    void plansSeeTheirHeapOnlyThroughTheirContext() {
        noClasses()
                .that()
                .resideInAPackage("dev.rootset.gc.plan..")
                .should()
                .dependOnClassesThat()
                .belongToAnyOf(Engine.class, World.class)
                .check(ENGINE);
    }

    @Test
    void nothingIsKeptPerThread() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .areAssignableTo(ThreadLocal.class)
                .check(ENGINE);
    }
}
