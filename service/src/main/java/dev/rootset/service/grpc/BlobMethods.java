package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.READ;
import static dev.rootset.service.access.Access.WRITE;

import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Download;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.service.grpc.call.Upload;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Reading;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.Write;
import dev.rootset.store.request.Operation;
import dev.rootset.v1.CreateBlobRequest;
import dev.rootset.v1.GetBlobRequest;
import dev.rootset.v1.GetBlobResponse;
import dev.rootset.v1.RootsetGrpc;
import dev.rootset.v1.WriteResponse;
import java.io.IOException;

/** The gRPC methods for blobs, which pass through the Java heap a chunk at a time. */
final class BlobMethods {
    private final Store store;
    private final Writes writes;

    BlobMethods(Store store, Writes writes) {
        this.store = store;
        this.writes = writes;
    }

    void bindTo(Methods methods) {
        methods.bind(RootsetGrpc.getCreateBlobMethod(), WRITE, CreateBlobRequest::getHeap, this::create);
        methods.bind(RootsetGrpc.getGetBlobMethod(), READ, GetBlobRequest::getHeap, this::get);
    }

    private void create(CreateBlobRequest first, Call<CreateBlobRequest, WriteResponse> call) {
        Write write = new Write.CreateBlob(
                new Upload<>(first, call, CreateBlobRequest::getData), Fields.optional(first.getLease()));
        writes.submit(
                call, first.getHeap(), new Operation.Basic(write), receipt -> call.send(Answers.written(receipt)));
    }

    private void get(GetBlobRequest request, Call<GetBlobRequest, GetBlobResponse> call) throws IOException {
        if (request.getLength() < 0) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "length must be 0 or more, not " + request.getLength());
        }
        try (Reading reading = store.heap(request.getHeap()).readBlob(request.getId())) {
            Reading.Head head = reading.head();
            long size = head.sizeBytes();
            long start = request.getOffset() < 0 ? Math.max(0, size + request.getOffset()) : request.getOffset();
            if (start > 0 && start >= size) {
                throw new StoreException(
                        ErrorCode.BAD_RANGE, "offset " + start + " is past the end of a blob of " + size + " bytes");
            }
            call.send(GetBlobResponse.newBuilder()
                    .setSizeBytes(size)
                    .setRevision(head.revision())
                    .setEtag(head.etag())
                    .build());
            Download<GetBlobResponse> download = new Download<>(
                    call, data -> GetBlobResponse.newBuilder().setData(data).build());
            reading.writeTo(download, start, Math.min(size - start, request.hasLength() ? request.getLength() : size));
            download.finish();
        }
    }
}
