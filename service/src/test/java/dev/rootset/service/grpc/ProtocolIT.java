package dev.rootset.service.grpc;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.UnknownFieldSet;
import dev.rootset.service.SharedServer;
import dev.rootset.service.behaviour.Client;
import dev.rootset.service.behaviour.GrpcClient;
import dev.rootset.service.behaviour.Rpc;
import dev.rootset.service.behaviour.Transport;
import dev.rootset.v1.AcknowledgeFinalizedRequest;
import dev.rootset.v1.BackupResponse;
import dev.rootset.v1.CreateBlobRequest;
import dev.rootset.v1.GetHeapRequest;
import dev.rootset.v1.GetRequest;
import dev.rootset.v1.PutRootRequest;
import dev.rootset.v1.RootsetGrpc;
import dev.rootset.v1.WriteStreamRequest;
import io.grpc.CallOptions;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.reflection.v1.ServerReflectionResponse;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What is gRPC's alone: malformed calls, compression, reflection and the authority. */
class ProtocolIT {
    private static final GetHeapRequest DEFAULT_HEAP =
            GetHeapRequest.newBuilder().setHeap("default").build();

    private final Rpc rpc = SharedServer.get().rpc();
    private final PutRootRequest.Builder put =
            PutRootRequest.newBuilder().setHeap("default").setRoot("never-written");

    @Test
    void aFieldOrAChoiceThatTheServerDoesNotKnowIsRefused() {
        UnknownFieldSet newer = UnknownFieldSet.newBuilder()
                .addField(99, UnknownFieldSet.Field.newBuilder().addVarint(1).build())
                .build();
        PutRootRequest nested =
                put.addNodes(Nodes.map("").toBuilder().setUnknownFields(newer)).build();
        assertThat(assertRefused("bad-parameter", () -> rpc.call(RootsetGrpc.getPutRootMethod(), nested)))
                .contains("99", "rootset.v1.Node");
        assertRefused(
                "bad-parameter",
                () -> rpc.call(
                        RootsetGrpc.getPutRootMethod(),
                        put.clearNodes().setFormatValue(9).build()));
    }

    @Test
    void aCallOfTheWrongShapeIsRefused() {
        assertRefused("bad-request", () -> rpc.exchange(RootsetGrpc.getGetHeapMethod(), List.of()));
        assertRefused(
                "bad-request", () -> rpc.exchange(RootsetGrpc.getGetHeapMethod(), List.of(DEFAULT_HEAP, DEFAULT_HEAP)));
        assertRefused(
                "bad-parameter",
                () -> rpc.call(
                        RootsetGrpc.getGetMethod(),
                        GetRequest.newBuilder().setHeap("default").build()));

        WriteStreamRequest first =
                WriteStreamRequest.newBuilder().setPutRoot(put).build();
        assertRefused("bad-parameter", () -> rpc.exchange(RootsetGrpc.getWriteStreamMethod(), List.of(first, first)));
        assertRefused(
                "bad-parameter",
                () -> rpc.call(RootsetGrpc.getWriteStreamMethod(), WriteStreamRequest.getDefaultInstance()));

        List<CreateBlobRequest> twoHeaps = Stream.of("default", "other")
                .map(heap -> CreateBlobRequest.newBuilder().setHeap(heap).build())
                .toList();
        assertRefused("bad-parameter", () -> rpc.exchange(RootsetGrpc.getCreateBlobMethod(), twoHeaps));
    }

    @Test
    void fieldsThatDoNotGoTogetherAreRefused() {
        Client heap = Transport.GRPC.client();
        assertRefused("bad-parameter", () -> heap.queryRoots("a"));
        assertRefused("bad-parameter", () -> heap.queryRoots("a", "query=$", "path=/a"));
        assertRefused("bad-parameter", () -> heap.get("a", "query=$", "prefix="));
        assertRefused("bad-parameter", () -> heap.watch("a", "after=a"));
        assertRefused("bad-parameter", () -> heap.watch("a", "query=$", "changes=true"));
        assertRefused("bad-parameter", () -> heap.watchRoots("a", "changes=true"));
        assertRefused("bad-parameter", () -> heap.watchRoots("a", "depth=0"));
        assertRefused("bad-parameter", () -> heap.claim(""));
        var both = AcknowledgeFinalizedRequest.newBuilder()
                .setHeap("default")
                .setSeq("1")
                .setThrough("1");
        assertRefused("bad-parameter", () -> rpc.call(RootsetGrpc.getAcknowledgeFinalizedMethod(), both.build()));
        Client twoKeys = new GrpcClient(rpc.withHeader("idempotency-key", "one"), "default", false);
        assertRefused("bad-parameter", () -> twoKeys.withKey("other", client -> client.grant(1)));
    }

    @Test
    void bytesThatAreNoMessageAreRefused() {
        // Field 1 holds a string there, and these bytes are not UTF-8.
        var method = RootsetGrpc.getGetHeapMethod().toBuilder(
                        RootsetGrpc.getBackupMethod().getResponseMarshaller(),
                        RootsetGrpc.getGetHeapMethod().getResponseMarshaller())
                .build();
        BackupResponse garbage =
                BackupResponse.newBuilder().setData(Nodes.bytes(0xFF)).build();
        assertRefused("bad-request", () -> rpc.call(method, garbage));
    }

    @Test
    void gzipWorksAndABombIsRefused() {
        Rpc gzip = new Rpc(rpc.channel(), CallOptions.DEFAULT.withCompression("gzip"));
        assertThat(gzip.call(RootsetGrpc.getGetHeapMethod(), DEFAULT_HEAP).getName())
                .isEqualTo("default");
        PutRootRequest bomb =
                put.setJson(ByteString.copyFrom(new byte[8 << 20])).build();
        assertRefused("limit-exceeded", () -> gzip.call(RootsetGrpc.getPutRootMethod(), bomb));
    }

    @Test
    void reflectionDescribesTheServiceInBothVersions() throws Exception {
        ServerReflectionRequest request = ServerReflectionRequest.newBuilder()
                .setFileContainingSymbol(RootsetGrpc.SERVICE_NAME)
                .build();
        for (String version : List.of("v1", "v1alpha")) {
            var method = ServerReflectionGrpc.getServerReflectionInfoMethod().toBuilder()
                    .setFullMethodName("grpc.reflection." + version + ".ServerReflection/ServerReflectionInfo")
                    .build();
            ServerReflectionResponse answer = rpc.call(method, request);
            FileDescriptorProto file = FileDescriptorProto.parseFrom(
                    answer.getFileDescriptorResponse().getFileDescriptorProto(0));
            assertThat(file.getService(0).getMethodCount())
                    .isEqualTo(RootsetGrpc.getServiceDescriptor().getMethods().size());
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"google.rpc.ErrorInfo", "google.rpc.Status"})
    void reflectionDescribesWhatARefusalCarries(String type) throws Exception {
        ServerReflectionResponse answer = rpc.call(
                ServerReflectionGrpc.getServerReflectionInfoMethod(),
                ServerReflectionRequest.newBuilder()
                        .setFileContainingSymbol(type)
                        .build());
        FileDescriptorProto file =
                FileDescriptorProto.parseFrom(answer.getFileDescriptorResponse().getFileDescriptorProto(0));
        assertThat(file.getMessageTypeList())
                .extracting(message -> file.getPackage() + "." + message.getName())
                .contains(type);
    }

    @ParameterizedTest
    @ValueSource(strings = {"localhost", "localhost:9", "app.localhost", "127.0.0.1:9", "[::1]:9"})
    void withoutTokensALocalAuthorityIsServed(String authority) {
        assertThat(claiming(authority)
                        .call(RootsetGrpc.getGetHeapMethod(), DEFAULT_HEAP)
                        .getName())
                .isEqualTo("default");
    }

    @ParameterizedTest
    @ValueSource(strings = {"example.test", "localhost.example.test", "127.0.0.1.example.test:9"})
    void withoutTokensAnyOtherAuthorityIsRefused(String authority) {
        assertRefused("forbidden", () -> claiming(authority).call(RootsetGrpc.getGetHeapMethod(), DEFAULT_HEAP));
    }

    /** The same connection; only the name in the request differs. */
    private Rpc claiming(String authority) {
        return new Rpc(rpc.channel(), CallOptions.DEFAULT.withAuthority(authority));
    }
}
