package dev.rootset.service.grpc;

import dev.rootset.service.heaps.PageSize;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.StoreException;
import dev.rootset.store.request.Selection;
import dev.rootset.v1.GetRequest;
import dev.rootset.v1.WatchRequest;
import java.util.Objects;

/** Works out what a read or a watch asks to see, and refuses fields that do not go together. */
final class Selections {
    private Selections() {}

    static Selection of(GetRequest request) {
        Format format = Objects.requireNonNullElse(Fields.format(request.getFormat()), Format.PLAIN);
        Integer depth = request.hasDepth() ? request.getDepth() : null;
        Long offset = request.hasOffset() ? request.getOffset() : null;
        Long limit = request.hasLimit() ? request.getLimit() : null;
        if (!request.hasPrefix()) {
            Read read = new Read(
                    Fields.target(request.getRoot(), request.getId()), format, request.getPath(), depth, offset, limit);
            return Selection.of(read, Fields.optional(request.getQuery()));
        }
        require(
                request.getRoot().isEmpty()
                        && request.getId().isEmpty()
                        && request.getPath().isEmpty(),
                "prefix does not go with root, id or path");
        require(!request.getQuery().isEmpty(), "prefix needs a query; ListRoots lists roots");
        return new Selection.RootMatches(request.getPrefix(), request.getQuery(), format, depth, offset, limit);
    }

    static Selection of(WatchRequest request) {
        require(
                !request.getChanges()
                        || (!request.hasPrefix() && request.getQuery().isEmpty()),
                "changes does not go with prefix or query");
        GetRequest read = readIn(request);
        if (!request.hasPrefix() || !request.getQuery().isEmpty()) {
            require(request.getAfter().isEmpty(), "only a listing has after");
            return of(read);
        }
        require(
                read.toBuilder().clearPrefix().clearLimit().build().equals(GetRequest.getDefaultInstance()),
                "a listing has no root, id, format, path, depth or offset");
        return new Selection.Listing(
                request.getPrefix(),
                Fields.optional(request.getAfter()),
                PageSize.of(request.hasLimit() ? request.getLimit() : null));
    }

    /** The fields that a watch shares with a read. */
    private static GetRequest readIn(WatchRequest request) {
        GetRequest.Builder read = GetRequest.newBuilder()
                .setRoot(request.getRoot())
                .setId(request.getId())
                .setQuery(request.getQuery())
                .setFormatValue(request.getFormatValue())
                .setPath(request.getPath());
        if (request.hasPrefix()) {
            read.setPrefix(request.getPrefix());
        }
        if (request.hasDepth()) {
            read.setDepth(request.getDepth());
        }
        if (request.hasOffset()) {
            read.setOffset(request.getOffset());
        }
        if (request.hasLimit()) {
            read.setLimit(request.getLimit());
        }
        return read.build();
    }

    private static void require(boolean condition, String rule) {
        if (!condition) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, rule);
        }
    }
}
