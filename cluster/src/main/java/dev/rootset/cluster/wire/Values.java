package dev.rootset.cluster.wire;

import dev.rootset.cluster.wire.proto.Refusal;
import dev.rootset.cluster.wire.proto.TargetProto;
import dev.rootset.cluster.wire.proto.UuidProto;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.value.Wtf8;
import java.util.Arrays;
import java.util.UUID;
import java.util.function.Consumer;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;
import org.jspecify.annotations.Nullable;

/** Converts the values that many messages share. */
public final class Values {
    private Values() {}

    /** Encodes text as WTF-8. A protobuf string would lose a lone surrogate, which JSON allows. */
    public static ByteString toBytes(String text) {
        return UnsafeByteOperations.unsafeWrap(Wtf8.encode(text));
    }

    public static String toText(ByteString bytes) {
        return Wtf8.decode(bytes.toByteArray());
    }

    public static @Nullable String textIf(boolean present, ByteString bytes) {
        return present ? toText(bytes) : null;
    }

    public static void setText(@Nullable String text, Consumer<ByteString> field) {
        if (text != null) {
            field.accept(toBytes(text));
        }
    }

    /** Leaves an optional field absent for null. */
    public static <T> void set(@Nullable T value, Consumer<T> field) {
        if (value != null) {
            field.accept(value);
        }
    }

    public static UuidProto toProto(UUID id) {
        return UuidProto.newBuilder()
                .setHigh(id.getMostSignificantBits())
                .setLow(id.getLeastSignificantBits())
                .build();
    }

    public static UUID toUuid(UuidProto id) {
        return new UUID(id.getHigh(), id.getLow());
    }

    /** Refuses what only a later version could have sent. */
    public static StoreException unknown(String what) {
        return new StoreException(ErrorCode.UNAVAILABLE, "this node must be upgraded before it can serve " + what);
    }

    public static <E extends Enum<E>> E toConstant(Class<E> type, String name) {
        try {
            return Enum.valueOf(type, name);
        } catch (IllegalArgumentException e) {
            throw unknown(name);
        }
    }

    static Refusal toProto(StoreException refusal) {
        Refusal.Builder to =
                Refusal.newBuilder().setCode(refusal.code().name()).setDetail(toBytes(refusal.getMessage()));
        refusal.op().ifPresent(to::setOp);
        return to.build();
    }

    static StoreException toException(Refusal refusal) {
        StoreException exception = new StoreException(toCode(refusal.getCode()), toText(refusal.getDetail()));
        return refusal.hasOp() ? exception.atOp(refusal.getOp()) : exception;
    }

    static ErrorCode toCode(String name) {
        return Arrays.stream(ErrorCode.values())
                .filter(known -> known.name().equals(name))
                .findAny()
                .orElse(ErrorCode.INTERNAL);
    }

    static TargetProto toProto(Target target) {
        return switch (target) {
            case Target.Root(String name) ->
                TargetProto.newBuilder().setRoot(toBytes(name)).build();
            case Target.Id(String id) ->
                TargetProto.newBuilder().setId(toBytes(id)).build();
        };
    }

    static Target toTarget(TargetProto target) {
        return target.hasRoot() ? new Target.Root(toText(target.getRoot())) : new Target.Id(toText(target.getId()));
    }
}
