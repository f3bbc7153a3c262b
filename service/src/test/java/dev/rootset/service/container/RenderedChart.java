package dev.rootset.service.container;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import com.github.dockerjava.api.model.Capability;
import dev.rootset.service.Http;
import dev.rootset.service.ServerProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.testcontainers.containers.BindMode;
import org.yaml.snakeyaml.Yaml;
import tools.jackson.databind.JsonNode;

/** What Helm renders, and the containers that a kubelet would make of it. */
final class RenderedChart {
    private final Path folder;
    private final Map<String, Map<String, byte[]>> secrets = new HashMap<>();
    private final Map<String, JsonNode> configMaps = new HashMap<>();
    private JsonNode statefulSet;

    /** Skips the test if there is no Helm. */
    RenderedChart(Path folder, String... flags) throws IOException, InterruptedException {
        this.folder = folder;
        for (Object document : new Yaml().loadAll(render(flags))) {
            JsonNode object = Http.JSON.valueToTree(document);
            switch (object.path("kind").asString("")) {
                case "StatefulSet" -> statefulSet = object;
                case "ConfigMap" -> configMaps.put(object.at("/metadata/name").asString(), object.required("data"));
                case "Secret" -> {
                    var entries = secret(object.at("/metadata/name").asString());
                    object.required("data")
                            .forEachEntry((key, value) ->
                                    entries.put(key, Base64.getDecoder().decode(value.asString())));
                }
                default -> {}
            }
        }
    }

    /** A Secret's entries, which a test may add to. */
    Map<String, byte[]> secret(String name) {
        return secrets.computeIfAbsent(name, _ -> new HashMap<>());
    }

    int replicas() {
        return statefulSet.at("/spec/replicas").asInt();
    }

    /** The pod's name in the cluster's DNS. */
    String hostName(int ordinal) {
        return String.join(
                ".",
                podName(ordinal),
                statefulSet.at("/spec/serviceName").asString(),
                statefulSet.at("/metadata/namespace").asString(),
                "svc");
    }

    /** The {@code httpGet} of each probe. */
    List<JsonNode> probes() {
        return statefulSet.findValues("httpGet");
    }

    RootsetContainer pod(int ordinal) throws IOException {
        JsonNode pod = statefulSet.at("/spec/template/spec");
        JsonNode spec = pod.at("/containers/0");
        String memory = spec.at("/resources/limits/memory").asString();
        assertThat(memory).endsWith("Gi");
        var container = new RootsetContainer(Long.parseLong(memory.replace("Gi", "")) << 10);
        container.setCommand(
                spec.path("args").valueStream().map(JsonNode::asString).toArray(String[]::new));
        for (JsonNode variable : spec.required("env")) {
            container.withEnv(variable.required("name").asString(), valueOf(variable, ordinal));
        }
        for (JsonNode mount : spec.required("volumeMounts")) {
            mount(container, mount, pod.required("volumes"));
        }
        JsonNode user = pod.required("securityContext");
        return container.withCreateContainerCmdModifier(
                create -> create.withUser(user.required("runAsUser") + ":" + user.required("runAsGroup"))
                        .getHostConfig()
                        .withReadonlyRootfs(spec.at("/securityContext/readOnlyRootFilesystem")
                                .asBoolean())
                        .withCapDrop(Capability.valueOf(
                                spec.at("/securityContext/capabilities/drop/0").asString()))
                        .withSecurityOpts(List.of("no-new-privileges")));
    }

    private String podName(int ordinal) {
        return statefulSet.at("/metadata/name").asString() + "-" + ordinal;
    }

    private String valueOf(JsonNode variable, int ordinal) {
        if (variable.has("value")) {
            return variable.required("value").asString();
        }
        JsonNode entry = variable.at("/valueFrom/secretKeyRef");
        if (entry.isObject()) {
            return new String(
                    secret(entry.required("name").asString())
                            .get(entry.required("key").asString()),
                    UTF_8);
        }
        JsonNode setting = variable.at("/valueFrom/configMapKeyRef");
        if (setting.isObject()) {
            JsonNode data = configMaps.get(setting.required("name").asString());
            return data.required(setting.required("key").asString()).asString();
        }
        assertThat(variable.at("/valueFrom/fieldRef/fieldPath").asString()).isEqualTo("metadata.name");
        return podName(ordinal);
    }

    private void mount(RootsetContainer container, JsonNode mount, JsonNode volumes) throws IOException {
        String path = mount.required("mountPath").asString();
        JsonNode volume = volumes.valueStream()
                .filter(candidate -> candidate.required("name").equals(mount.required("name")))
                .findFirst()
                .orElse(null);
        if (volume == null) {
            // The claim. The engine makes a volume for the path that the image declares.
            assertThat(statefulSet.at("/spec/volumeClaimTemplates/0/metadata/name"))
                    .isEqualTo(mount.required("name"));
            assertThat(path).isEqualTo("/data");
        } else if (volume.has("emptyDir")) {
            container.withTmpFs(Map.of(path, "rw,exec,mode=1777"));
        } else {
            String name = volume.at("/secret/secretName").asString();
            Path files = Files.createDirectories(folder.resolve(name));
            for (var entry : secret(name).entrySet()) {
                Files.write(files.resolve(entry.getKey()), entry.getValue());
            }
            container.withFileSystemBind(files.toString(), path, BindMode.READ_ONLY);
        }
    }

    private static String render(String... flags) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(List.of("helm", "template", "shop", "helm/rootset", "--namespace=prod"));
        command.addAll(List.of(flags));
        Process helm;
        try {
            helm = new ProcessBuilder(command)
                    .directory(ServerProcess.CHECKOUT.toFile())
                    .start();
        } catch (IOException missing) {
            return abort("needs Helm: run scripts/install-deploy-tools");
        }
        String manifests = new String(helm.getInputStream().readAllBytes(), UTF_8);
        String errors = new String(helm.getErrorStream().readAllBytes(), UTF_8);
        assertThat(helm.waitFor()).as(errors).isZero();
        return manifests;
    }
}
