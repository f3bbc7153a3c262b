package dev.rootset.cluster;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.ArchConfiguration;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ArchitectureTest {
    private static final String TOP = "dev.rootset.cluster";

    /** Each may use only those after it. */
    private static final List<String> FLOORS =
            List.of(TOP, TOP + ".control", TOP + ".routing", TOP + ".catalog", TOP + ".wire..", TOP + ".raft");

    private static final JavaClasses MAIN = ArchConfiguration.withThreadLocalScope(configuration -> {
        // The rules need only the names of the libraries' classes, and reading those takes seconds.
        configuration.setResolveMissingDependenciesFromClassPath(false);
        return new ClassFileImporter()
                .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
                .importPackages(TOP);
    });

    @Test
    void noFloorUsesOneAboveIt() {
        classes().should().resideInAnyPackage(FLOORS.toArray(String[]::new)).check(MAIN);
        for (int floor = 1; floor < FLOORS.size(); floor++) {
            noClasses()
                    .that()
                    .resideInAPackage(FLOORS.get(floor))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(FLOORS.subList(0, floor).toArray(String[]::new))
                    .check(MAIN);
        }
    }

    @Test
    void onlyTheLowestFloorKnowsRaft() {
        noClasses()
                .that()
                .resideOutsideOfPackage(TOP + ".raft")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "org.apache.ratis.server..", "org.apache.ratis.protocol..", "org.apache.ratis.proto..")
                .check(MAIN);
    }

    @ParameterizedTest
    @ValueSource(strings = {TOP, TOP + ".control", TOP + ".routing"})
    void theClassesOfAPackageHaveNoCycles(String name) {
        SliceAssignment eachFile = new SliceAssignment() {
            @Override
            public SliceIdentifier getIdentifierOf(JavaClass type) {
                return type.getPackageName().equals(name)
                        ? SliceIdentifier.of(type.getName().replaceFirst("\\$.*", ""))
                        : SliceIdentifier.ignore();
            }

            @Override
            public String getDescription() {
                return "the classes of " + name;
            }
        };
        slices().assignedFrom(eachFile).should().beFreeOfCycles().check(MAIN);
    }
}
