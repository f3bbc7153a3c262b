package dev.rootset.store;

import static com.tngtech.archunit.core.domain.JavaCall.Predicates.target;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.type;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.core.domain.properties.HasOwner.Predicates.With.owner;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.rootset.gc.Mutator;
import org.junit.jupiter.api.Test;

class StoreArchitectureTest {
    private static final JavaClasses STORE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.rootset.store");

    @Test
    void packagesHaveNoCycles() {
        slices().matching("dev.rootset.(**)").should().beFreeOfCycles().check(STORE);
    }

    @Test
    void theStoreKnowsNeitherSpringNorHttp() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.springframework..", "jakarta..", "java.net.http..", "io.grpc..")
                .check(STORE);
    }

    @Test
    void anOperationSeesAHeapOnlyThroughItsTransaction() {
        noClasses()
                .that()
                .resideInAnyPackage("..store.query", "..store.read", "..store.write")
                .should()
                .dependOnClassesThat()
                .haveNameMatching(".*\\.(Snapshot|Snapshots|Timeline|VersionChains|IdIndex|WriteBatch|CommitLock)")
                .orShould()
                .callMethodWhere(
                        target(owner(type(Mutator.class))).and(target(nameMatching("poll|park|unpark|room|reserve"))))
                .check(STORE);
    }

    @Test
    void nativeMemoryOutsideTheHeapHasOneDoor() {
        noClasses()
                .that()
                .resideOutsideOfPackage("..scratch")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("java.lang.foreign")
                .check(STORE);
    }
}
