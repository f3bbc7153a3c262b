package dev.rootset.service.behaviour;

import static org.awaitility.Awaitility.await;

import dev.rootset.service.SharedServer;
import dev.rootset.v1.Heap;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** What the API promises whatever the transport. Each test runs once over each, in a heap of its own. */
@ParameterizedClass
@EnumSource(Transport.class)
abstract class Behaviour {
    static final String GRAPH = "format=graph";

    @Parameter
    Transport transport;

    Client heap;

    private final List<Client> made = new ArrayList<>();

    @BeforeEach
    void createHeap() {
        heap = absentHeap();
        heap.putHeap();
    }

    @AfterEach
    void dropHeaps() {
        List<String> names = heap.heaps().stream().map(Heap::getName).toList();
        made.stream().filter(one -> names.contains(one.name())).forEach(Client::dropHeap);
    }

    /** A client of a heap that does not exist yet, and that will be dropped if the test makes it. */
    Client absentHeap() {
        Client client = transport.client().on(SharedServer.newHeapName());
        made.add(client);
        return client;
    }

    /** JSON, written with single quotes to spare the escapes. */
    static String json(String template, Object... arguments) {
        return template.replace('\'', '"').formatted(arguments);
    }

    static byte[] randomBytes(int length) {
        byte[] bytes = new byte[length];
        new Random(length).nextBytes(bytes);
        return bytes;
    }

    static void eventually(Callable<Boolean> condition) {
        await().atMost(Duration.ofMinutes(1))
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(20))
                .until(condition);
    }
}
