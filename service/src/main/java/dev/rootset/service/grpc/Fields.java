package dev.rootset.service.grpc;

import dev.rootset.service.heaps.PageSize;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import org.jspecify.annotations.Nullable;

/** Reads the fields that many requests share. In protobuf an empty string or a zero stands for one left out. */
final class Fields {
    private Fields() {}

    static @Nullable String optional(String value) {
        return value.isEmpty() ? null : value;
    }

    static String orEmpty(@Nullable String value) {
        return value == null ? "" : value;
    }

    static int pageSize(int limit) {
        return PageSize.of(limit == 0 ? null : Long.valueOf(limit));
    }

    static Target target(String root, String id) {
        if (root.isEmpty() == id.isEmpty()) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "give exactly one of root and id");
        }
        return id.isEmpty() ? new Target.Root(root) : new Target.Id(id);
    }

    static Condition condition(String ifMatch, String ifNoneMatch) {
        return new Condition(optional(ifMatch), optional(ifNoneMatch));
    }

    static @Nullable Format format(dev.rootset.v1.Format format) {
        return switch (format) {
            case FORMAT_UNSPECIFIED -> null;
            case FORMAT_PLAIN -> Format.PLAIN;
            case FORMAT_GRAPH -> Format.GRAPH;
            case FORMAT_TABLE -> Format.TABLE;
            case UNRECOGNIZED -> throw new StoreException(ErrorCode.BAD_PARAMETER, "format is unknown");
        };
    }
}
