package dev.rootset.bench.service;

import java.io.IOException;
import java.util.Optional;
import tools.jackson.databind.json.JsonMapper;

/** How to use one kind of server as a cache. */
interface CacheProtocol<W extends Wire> {
    W connect(int port) throws IOException;

    Optional<String> get(W wire, String key) throws IOException;

    /** Returns false if the server had no room. */
    boolean put(W wire, String key, String value) throws IOException;

    long entries(W wire) throws IOException;

    /** How many entries the server has evicted since it started. */
    long evicted(W wire) throws IOException;

    /** Each entry is an evictable root of the default heap. */
    final class Rootset implements CacheProtocol<Http> {
        private static final int NOT_FOUND = 404;
        private static final int INSUFFICIENT_STORAGE = 507;

        @Override
        public Http connect(int port) throws IOException {
            return new Http(port);
        }

        @Override
        public Optional<String> get(Http http, String key) throws IOException {
            try {
                return Optional.of(http.get(Http.HEAP + "/roots/" + key));
            } catch (Http.Refusal refusal) {
                if (refusal.status != NOT_FOUND) {
                    throw refusal;
                }
                return Optional.empty();
            }
        }

        @Override
        public boolean put(Http http, String key, String value) throws IOException {
            try {
                http.send("PUT", Http.HEAP + "/roots/" + key + "?evictable=true", value);
                return true;
            } catch (Http.Refusal refusal) {
                if (refusal.status != INSUFFICIENT_STORAGE) {
                    throw refusal;
                }
                return false;
            }
        }

        @Override
        public long entries(Http http) throws IOException {
            return stat(http, "roots");
        }

        @Override
        public long evicted(Http http) throws IOException {
            return stat(http, "evictedRoots");
        }

        private static long stat(Http http, String field) throws IOException {
            return JsonMapper.shared()
                    .readTree(http.get(Http.HEAP + "/stats"))
                    .required(field)
                    .asLong();
        }
    }

    /** Each entry is a string. Under {@code allkeys-lru} there is always room, so a refusal fails the run. */
    final class Redis implements CacheProtocol<Resp> {
        @Override
        public Resp connect(int port) throws IOException {
            return new Resp(port);
        }

        @Override
        public Optional<String> get(Resp redis, String key) throws IOException {
            return redis.call("GET", key).stream().findFirst();
        }

        @Override
        public boolean put(Resp redis, String key, String value) throws IOException {
            redis.call("SET", key, value);
            return true;
        }

        @Override
        public long entries(Resp redis) throws IOException {
            return Long.parseLong(redis.call("DBSIZE").getFirst());
        }

        @Override
        public long evicted(Resp redis) throws IOException {
            return Long.parseLong(redis.info("evicted_keys"));
        }
    }
}
