package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.WRITE;

import com.google.protobuf.Message;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.service.loop.Request.ReceiptStep;
import dev.rootset.store.Store;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.Submission;
import io.grpc.MethodDescriptor;
import java.time.Duration;
import java.util.function.Function;

/** Submits writes with their callers' rights and idempotency keys, and tells a caller when an answer is a replay. */
final class Writes {
    private final Store store;
    private final Duration idempotencyWindow;

    Writes(Store store, Duration idempotencyWindow) {
        this.store = store;
        this.idempotencyWindow = idempotencyWindow;
    }

    /** Binds a method that makes one write with no body and a short answer. */
    <Q extends Message, A extends Message> void bind(
            Methods methods,
            MethodDescriptor<Q, A> method,
            Function<Q, String> heap,
            Function<Q, Operation> operation,
            Function<Receipt, A> answer) {
        methods.quick().bind(method, WRITE, heap, (request, call) -> {
            submit(call, heap.apply(request), operation.apply(request), receipt -> call.send(answer.apply(receipt)));
        });
    }

    /** Makes a write, as the last act of a step. */
    void submit(Call<?, ?> call, String heap, Operation operation, ReceiptStep answer) {
        call.submit((ServedHeap) store.heap(heap), submission(call, heap, operation), markingReplays(call, answer));
    }

    Submission submission(Call<?, ?> call, String heap, Operation operation) {
        return new Submission(
                operation, call.idempotencyKey(idempotencyWindow), call.rights().allows(heap, WRITE));
    }

    static ReceiptStep markingReplays(Call<?, ?> call, ReceiptStep answer) {
        return receipt -> {
            if (receipt.replayed()) {
                call.markReplayed();
            }
            answer.run(receipt);
        };
    }
}
