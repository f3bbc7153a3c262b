package dev.rootset.service.launch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SimpleCommandLinePropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.mock.env.MockEnvironment;

class UnknownSettingsTest {
    static Stream<String> releasedNames() throws IOException {
        Path pins = Path.of(System.getProperty("rootset.checkout"), "service/src/test/pins/0.1.0");
        return Stream.of(
                        Files.readString(pins.resolve("settings.txt")),
                        Files.readString(pins.resolve("settings-spring.txt")))
                .flatMap(String::lines)
                .map(fact -> fact.split(" ", 2)[0].replace("[N]", "[1]").replace("*", "any"))
                .distinct();
    }

    @ParameterizedTest
    @MethodSource("releasedNames")
    @ValueSource(
            strings = {
                "rootset.dataDir",
                "rootset.data_dir",
                "Rootset.DATA-DIR",
                "rootset.tokens.0.secret",
                "rootset.tokens[12].heaps[3]",
                "rootset.cluster.peers[0]",
                "server.tomcat.threads.max",
                "server.servlet.context-path",
                "logging.level.[a.b$C]",
                "management.server.port",
                "info.team",
                "SPRING_APPLICATION_JSON",
                "debug",
                "trace"
            })
    void aFlagOfTheReleaseIsTakenInSilence(String name) {
        assertThat(check(flags("--" + name + "=1"))).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "rootset.datadirr,rootset.data-dir",
        "rootset.data.dir,rootset.data-dir",
        "rootst.data-dir,rootset.data-dir",
        "data-dir,rootset.data-dir",
        "dir,rootset.data-dir",
        "port,server.port",
        "rootset.port,server.port",
        "sever.port,server.port",
        "grpc.server.port,spring.grpc.server.port",
        "rootset.max-bytes,rootset.default-heap.max-bytes",
        "rootset.cluster.peer,rootset.cluster.peers",
        "rootset.tokens[1].secert,rootset.tokens[0].secret"
    })
    void anUnknownFlagIsRefusedWithTheNearestSetting(String typed, String nearest) {
        assertThatThrownBy(() -> check(flags("--" + typed + "=hunter2")))
                .isInstanceOf(UsageException.class)
                .hasMessage("--" + typed + " is not a setting. Did you mean --" + nearest + "?");
    }

    @Test
    void aNameOfTheOperatorsOwnIsTakenIfAPlaceholderUsesIt() {
        assertThat(check(flags("--base=/srv", "--rootset.data-dir=${base}/data")))
                .isEmpty();
        assertThat(check(
                        flags("--port=1"),
                        variables("ROOTSET_BASE", "/srv"),
                        file(Map.of("server.port", "${port:80}", "rootset.data-dir", "${rootset.base}"))))
                .isEmpty();
    }

    @Test
    void aMistypedFlagOfSpringsOnlyWarns() {
        assertThat(check(flags("--server.prot=1")))
                .containsExactly(
                        "The flag --server.prot is not a setting, and is ignored. Did you mean --server.port?");
    }

    @ParameterizedTest
    @CsvSource({
        "ROOTSET_DATADIRR,ROOTSET_DATADIR",
        "ROOTSET_PORT,SERVER_PORT",
        "ROOTSET_DEFAULT_HEAP_MAXBYTES,ROOTSET_DEFAULTHEAP_MAXBYTES"
    })
    void anUnknownVariableWarnsWithoutItsValue(String name, String nearest) {
        assertThat(check(variables(name, "hunter2")))
                .containsExactly("The environment variable " + name + " is not a setting, and is ignored. Did you mean "
                        + nearest + "?");
    }

    @ParameterizedTest
    @CsvSource({
        "ROOTSET_DATADIR,a",
        "ROOTSET_DATA_DIR,a",
        "rootset.data-dir,a",
        "ROOTSET_DEFAULT_HEAP_MAX_BYTES,1GB",
        "ROOTSET_TOKENS_1_SECRET,a",
        "ROOTSET_CLUSTER_PEERS_0,a=b:1",
        "ROOTSET_URL,a",
        "ROOTSET_TOKEN,a",
        "ROOTSET_HEAP,a",
        "ROOTSET_CACHE,a",
        "ROOTSET_PORT,tcp://10.0.0.1:8080",
        "ROOTSET_SERVICE_HOST,10.0.0.1",
        "ROOTSET_SERVICE_PORT_GRPC,9090",
        "ROOTSET_CLUSTER_PORT_7070_TCP_ADDR,10.0.0.1",
        "ROOTSETTER,a"
    })
    void settingsAndTheVariablesOfOtherProgramsDrawNoWarning(String name, String value) {
        assertThat(check(variables(name, value))).isEmpty();
    }

    @Test
    void anUnknownKeyWarnsAndNamesItsFile() {
        assertThat(check(file(Map.of("rootset.durabilty", "hunter2", "rootset.gc", "", "other.key", "1"))))
                .containsExactly("The key rootset.durabilty in my\\u000a.yaml is not a setting, and is ignored."
                        + " Did you mean rootset.durability?");
    }

    private static PropertySource<?> flags(String... flags) {
        return new SimpleCommandLinePropertySource(flags);
    }

    private static PropertySource<?> variables(String name, String value) {
        return new SystemEnvironmentPropertySource("systemEnvironment", Map.of(name, value));
    }

    private static PropertySource<?> file(Map<String, Object> keys) {
        return new MapPropertySource("my\n.yaml", keys);
    }

    private static List<String> check(PropertySource<?>... sources) {
        MockEnvironment environment = new MockEnvironment();
        Stream.of(sources).forEach(environment.getPropertySources()::addLast);
        return new UnknownSettings(environment).check();
    }
}
