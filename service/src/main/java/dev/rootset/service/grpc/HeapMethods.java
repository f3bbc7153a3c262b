package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.ADMIN;
import static dev.rootset.service.access.Access.READ;

import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Download;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.service.grpc.call.Upload;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Store;
import dev.rootset.v1.BackupRequest;
import dev.rootset.v1.BackupResponse;
import dev.rootset.v1.DeleteHeapRequest;
import dev.rootset.v1.DeleteHeapResponse;
import dev.rootset.v1.GetHeapRequest;
import dev.rootset.v1.Heap;
import dev.rootset.v1.ListHeapsRequest;
import dev.rootset.v1.ListHeapsResponse;
import dev.rootset.v1.PutHeapRequest;
import dev.rootset.v1.PutHeapResponse;
import dev.rootset.v1.RestoreRequest;
import dev.rootset.v1.RootsetGrpc;
import java.io.IOException;
import java.io.InputStream;

/** The gRPC methods for heaps and their backups. */
final class HeapMethods {
    private final Store store;

    HeapMethods(Store store) {
        this.store = store;
    }

    void bindTo(Methods methods) {
        methods.bindForAnyToken(RootsetGrpc.getListHeapsMethod(), (_, call) -> list(call));
        methods.unary(RootsetGrpc.getGetHeapMethod(), READ, GetHeapRequest::getHeap, asked -> heap(asked.getHeap()));
        methods.unary(RootsetGrpc.getPutHeapMethod(), ADMIN, PutHeapRequest::getHeap, this::put);
        methods.unary(RootsetGrpc.getDeleteHeapMethod(), ADMIN, DeleteHeapRequest::getHeap, this::delete);
        methods.bind(RootsetGrpc.getBackupMethod(), ADMIN, BackupRequest::getHeap, this::backup);
        methods.bind(RootsetGrpc.getRestoreMethod(), ADMIN, RestoreRequest::getHeap, this::restore);
    }

    private void list(Call<ListHeapsRequest, ListHeapsResponse> call) {
        call.send(ListHeapsResponse.newBuilder()
                .addAllHeaps(store.heaps().stream()
                        .filter(heap -> call.rights().allows(heap.name(), READ))
                        .map(HeapMethods::message)
                        .toList())
                .build());
    }

    private PutHeapResponse put(PutHeapRequest request) {
        boolean created = store.putHeap(
                request.getHeap(),
                Fields.optional(request.getCollector()),
                request.hasMaxBytes() ? request.getMaxBytes() : null);
        return PutHeapResponse.newBuilder()
                .setHeap(heap(request.getHeap()))
                .setCreated(created)
                .build();
    }

    private DeleteHeapResponse delete(DeleteHeapRequest request) {
        store.dropHeap(request.getHeap());
        return DeleteHeapResponse.getDefaultInstance();
    }

    private void backup(BackupRequest request, Call<BackupRequest, BackupResponse> call) throws IOException {
        try (InputStream backup = store.backup(request.getHeap())) {
            Download<BackupResponse> download = new Download<>(
                    call, data -> BackupResponse.newBuilder().setData(data).build());
            backup.transferTo(download);
            download.finish();
        }
    }

    private void restore(RestoreRequest first, Call<RestoreRequest, Heap> call) {
        store.restore(
                first.getHeap(),
                Fields.optional(first.getCollector()),
                first.hasMaxBytes() ? first.getMaxBytes() : null,
                new Upload<>(first, call, RestoreRequest::getData));
        call.send(heap(first.getHeap()));
    }

    private Heap heap(String name) {
        return message(store.heap(name).settings());
    }

    private static Heap message(HeapSettings settings) {
        return Heap.newBuilder()
                .setName(settings.name())
                .setCollector(settings.collector())
                .setMaxBytes(settings.maxBytes())
                .build();
    }
}
