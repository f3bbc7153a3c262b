package dev.rootset.bench.service;

import java.io.IOException;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The small object of these benchmarks, as JSON and as a Redis hash, and ways to store many. */
final class Users {
    /** How many are stored under roots of their own, for small requests to read and write. */
    static final int HOT = 10_000;

    private static final int PER_ARRAY = 10_000;

    private Users() {}

    static String json(int number) {
        return "{\"name\":\"user" + number + "\",\"age\":" + number % 90 + ",\"score\":" + number * 7L + "}";
    }

    static String[] hset(int number) {
        return new String[] {
            "HSET", "user:" + number, "name", "user" + number, "age", "" + number % 90, "score", "" + number * 7L
        };
    }

    static void get(Http http, RandomGenerator random) throws IOException {
        get(http, Http.HEAP, random.nextInt(HOT));
    }

    static void get(Http http, String heapPath, int number) throws IOException {
        Wire.check(http.get(heapPath + "/roots/user:" + number).equals(json(number)), "another user");
    }

    static void put(Http http, RandomGenerator random) throws IOException {
        put(http, Http.HEAP, random);
    }

    static void put(Http http, String heapPath, RandomGenerator random) throws IOException {
        int number = random.nextInt(HOT);
        Wire.check(
                http.send("PUT", heapPath + "/roots/user:" + number, json(number))
                        .contains("\"o_"),
                "no id");
    }

    /** Nine reads to one write. */
    static void mix(Http http, RandomGenerator random) throws IOException {
        if (random.nextInt(10) == 0) {
            put(http, random);
        } else {
            get(http, random);
        }
    }

    static void get(Resp redis, RandomGenerator random) throws IOException {
        int number = random.nextInt(HOT);
        Wire.check(redis.call("HGETALL", "user:" + number).get(1).equals("user" + number), "another user");
    }

    static void put(Resp redis, RandomGenerator random) throws IOException {
        redis.call(hset(random.nextInt(HOT)));
    }

    static void mix(Resp redis, RandomGenerator random) throws IOException {
        if (random.nextInt(10) == 0) {
            put(redis, random);
        } else {
            get(redis, random);
        }
    }

    /** Stores users under a root each. */
    static void storeAsRoots(RemoteHeap heap, int count) throws IOException {
        for (int first = 0; first < count; first += PER_ARRAY) {
            heap.send("POST", "/batch", batch(first, Math.min(count, first + PER_ARRAY)));
        }
    }

    /** The batch that puts these users under a root each. */
    static String batch(int from, int to) {
        return IntStream.range(from, to)
                .mapToObj(i -> "{\"op\":\"put\",\"root\":\"user:" + i + "\",\"value\":" + json(i) + "}")
                .collect(Collectors.joining(",", "{\"ops\":[", "]}"));
    }

    /** Stores users in arrays, so that each has an id and one reference to it, but no name. */
    static void storeInArrays(RemoteHeap heap, int count) throws IOException {
        for (int first = 0; first < count; first += PER_ARRAY) {
            heap.send("PUT", "/roots/users:" + first, array(first, Math.min(count, first + PER_ARRAY)));
        }
    }

    static String array(int from, int to) {
        return IntStream.range(from, to).mapToObj(Users::json).collect(Collectors.joining(",", "[", "]"));
    }

    static void storeAsHashes(Server redis, int count) throws IOException {
        try (Resp resp = new Resp(redis.port)) {
            for (int first = 0; first < count; first += PER_ARRAY) {
                int end = Math.min(count, first + PER_ARRAY);
                for (int i = first; i < end; i++) {
                    resp.queue(hset(i));
                }
                for (int i = first; i < end; i++) {
                    resp.reply();
                }
            }
        }
    }
}
