package dev.rootset.service.grpc.call;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.WireFormat;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.io.IOException;

/**
 * Estimates the memory that parsing a message will take. Two bytes on the wire can become an object of 40, so the
 * message's length alone does not tell.
 */
final class ParseCost {
    private static final int OBJECT_BYTES = 48;

    private ParseCost() {}

    /**
     * About how much Java heap the parsed message takes, if its {@code bytes} fields share the wire's array. Refuses a
     * field that the schema lacks: ignoring one, such as a newer client's precondition, would change the meaning.
     */
    static long of(Descriptor type, CodedInputStream in) throws IOException {
        long bytes = OBJECT_BYTES;
        for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
            int number = WireFormat.getTagFieldNumber(tag);
            FieldDescriptor field = type.findFieldByNumber(number);
            if (field == null || field.getLiteType().getWireType() != WireFormat.getTagWireType(tag)) {
                throw new StoreException(
                        ErrorCode.BAD_PARAMETER,
                        "field " + number + " of " + type.getFullName() + " is unknown, or has another type");
            }
            switch (field.getType()) {
                // No request type contains itself, so the schema bounds this recursion.
                case MESSAGE -> {
                    int outerLimit = in.pushLimit(in.readRawVarint32());
                    bytes += of(field.getMessageType(), in);
                    in.popLimit(outerLimit);
                }
                case STRING, BYTES -> {
                    int length = in.readRawVarint32();
                    in.skipRawBytes(length);
                    bytes += OBJECT_BYTES + (field.getType() == FieldDescriptor.Type.STRING ? length : 0);
                }
                default -> in.skipField(tag);
            }
        }
        return bytes;
    }
}
