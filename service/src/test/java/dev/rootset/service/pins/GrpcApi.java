package dev.rootset.service.pins;

import com.google.protobuf.DescriptorProtos.FileOptions;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.EnumDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.Descriptors.MethodDescriptor;
import com.google.protobuf.Descriptors.OneofDescriptor;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;

/** The facts of a proto file: what goes on the wire, and what names the generated code has. */
final class GrpcApi {
    private final Set<String> facts = new TreeSet<>();

    private GrpcApi() {}

    static Set<String> facts(FileDescriptor file) {
        GrpcApi api = new GrpcApi();
        FileOptions options = file.getOptions();
        options.getAllFields()
                .forEach((option, value) ->
                        api.facts.add("file %s option %s = %s".formatted(file.getName(), option.getName(), value)));
        file.getServices().forEach(service -> {
            api.facts.add("service " + service.getFullName());
            service.getMethods().forEach(api::addMethod);
        });
        file.getMessageTypes().forEach(api::addMessage);
        file.getEnumTypes().forEach(api::addEnum);
        return api.facts;
    }

    private void addMethod(MethodDescriptor method) {
        facts.add("rpc %s(%s%s) returns (%s%s)"
                .formatted(
                        method.getFullName(),
                        method.isClientStreaming() ? "stream " : "",
                        method.getInputType().getFullName(),
                        method.isServerStreaming() ? "stream " : "",
                        method.getOutputType().getFullName()));
    }

    private void addMessage(Descriptor message) {
        facts.add("message " + message.getFullName());
        for (FieldDescriptor field : message.getFields()) {
            facts.add("field %s = %s: %s %s"
                    .formatted(field.getFullName(), field.getNumber(), label(field), type(field)));
        }
        message.getNestedTypes().forEach(this::addMessage);
        message.getEnumTypes().forEach(this::addEnum);
    }

    private void addEnum(EnumDescriptor type) {
        type.getValues()
                .forEach(value ->
                        facts.add("enum %s %s = %s".formatted(type.getFullName(), value.getName(), value.getNumber())));
    }

    private static String label(FieldDescriptor field) {
        OneofDescriptor oneof = field.getRealContainingOneof();
        if (oneof != null) {
            return "oneof " + oneof.getName();
        }
        if (field.isRepeated()) {
            return field.isMapField() ? "map" : "repeated";
        }
        return field.hasPresence() ? "optional" : "implicit";
    }

    private static String type(FieldDescriptor field) {
        return switch (field.getType()) {
            case MESSAGE -> field.getMessageType().getFullName();
            case ENUM -> field.getEnumType().getFullName();
            default -> field.getType().name().toLowerCase(Locale.ROOT);
        };
    }
}
