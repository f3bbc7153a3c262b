package dev.rootset.service;

/** A heap of one test's own on the {@link SharedServer}, dropped when it is closed. */
public record TestHeap(String name, Http http) implements AutoCloseable {
    public static TestHeap create() {
        return create("{}");
    }

    public static TestHeap create(String settings) {
        String name = SharedServer.newHeapName();
        Http http = SharedServer.get().http().under("/v1/heaps/" + name);
        http.put("", settings).expect(201);
        return new TestHeap(name, http);
    }

    public long stat(String field) {
        return http.get("/stats").expect(200).json().required(field).asLong();
    }

    public void collect() {
        http.post("/gc", "").expect(200);
    }

    @Override
    public void close() {
        http.delete("").expect(204);
    }
}
