package dev.rootset.service.grpc;

import com.google.protobuf.ByteString;
import dev.rootset.v1.Array;
import dev.rootset.v1.Entry;
import dev.rootset.v1.Map;
import dev.rootset.v1.Node;
import dev.rootset.v1.Value;
import java.util.Arrays;
import java.util.List;

/** Short ways to write a table. */
public final class Nodes {
    private Nodes() {}

    /** Takes keys and values in turn. */
    public static Node map(String id, Object... keysAndValues) {
        Map.Builder map = Map.newBuilder();
        for (int i = 0; i < keysAndValues.length; i += 2) {
            map.addEntries(Entry.newBuilder().setKey((String) keysAndValues[i]).setValue((Value) keysAndValues[i + 1]));
        }
        return Node.newBuilder().setId(id).setMap(map).build();
    }

    public static Node array(String id, Value... values) {
        return Node.newBuilder()
                .setId(id)
                .setArray(Array.newBuilder().addAllValues(List.of(values)))
                .build();
    }

    public static Node blob(String id, int... bytes) {
        return Node.newBuilder().setId(id).setBlob(bytes(bytes)).build();
    }

    public static Node top(Value value) {
        return Node.newBuilder().setValue(value).build();
    }

    /** The node, with another to follow that goes on with it. */
    public static Node more(Node node) {
        return node.toBuilder().setMore(true).build();
    }

    public static Value text(String text) {
        return Value.newBuilder().setText(text).build();
    }

    public static Value integer(long value) {
        return Value.newBuilder().setInteger(value).build();
    }

    public static Value number(String text) {
        return Value.newBuilder().setNumber(text).build();
    }

    public static Value node(int index) {
        return Value.newBuilder().setNode(index).build();
    }

    public static Value ref(String name) {
        return Value.newBuilder().setRef(name).build();
    }

    public static Value weak(String name) {
        return Value.newBuilder().setWeakRef(name).build();
    }

    public static ByteString bytes(int... values) {
        ByteString.Output bytes = ByteString.newOutput();
        Arrays.stream(values).forEach(bytes::write);
        return bytes.toByteString();
    }
}
