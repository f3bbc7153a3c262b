package dev.rootset.cluster.wire;

import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.graph.GraphEncoding;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Encodes values of one declared type as bytes: a record as its components in order, a sealed type or an enum by the
 * name of its case. The bytes never name a class, so they can make only what the declared type allows.
 *
 * <p>An {@link InputStream} is written as nothing, and read as whatever follows the whole value. Bodies, labels
 * and long strings are charged to the {@link RequestBudget#current} budget as they are read.
 */
public final class Codec {
    /** Modified UTF-8 keeps lone surrogates, but has a 16-bit length and up to three bytes for a char. */
    private static final int TEXT_PIECE_CHARS = 16_384;

    private static final Map<Class<?>, Codec> PLAIN = Map.ofEntries(
            plain(Boolean.class, DataOutputStream::writeBoolean, DataInputStream::readBoolean),
            plain(Integer.class, DataOutputStream::writeInt, DataInputStream::readInt),
            plain(Long.class, DataOutputStream::writeLong, DataInputStream::readLong),
            plain(String.class, Codec::writeText, Codec::readString),
            plain(byte[].class, Codec::writeBytes, Codec::readBytes),
            plain(UUID.class, Codec::writeUuid, in -> new UUID(in.readLong(), in.readLong())),
            plain(Instant.class, (out, t) -> out.writeUTF(t.toString()), in -> Instant.parse(in.readUTF())),
            plain(Duration.class, (out, d) -> out.writeUTF(d.toString()), in -> Duration.parse(in.readUTF())),
            plain(InputStream.class, (_, _) -> {}, in -> in),
            plain(GraphEncoding.class, Encodings::write, Encodings::read),
            plain(WriteResult.Labels.class, Labels::write, Labels::read));

    /** The only list of arrays is that of a body. */
    @SuppressWarnings("unchecked")
    private static final Codec CHUNKS =
            new Codec((out, value) -> BodyChunks.write(out, (List<byte[]>) value), BodyChunks::read);

    private static final Map<Class<?>, Class<?>> BOXED =
            Map.of(boolean.class, Boolean.class, int.class, Integer.class, long.class, Long.class);

    private interface Writer<T> {
        void write(DataOutputStream out, T value) throws IOException, ReflectiveOperationException;
    }

    private interface Reader {
        Object read(DataInputStream in) throws IOException, ReflectiveOperationException;
    }

    private final Writer<Object> writer;
    private final Reader reader;

    private Codec(Writer<Object> writer, Reader reader) {
        this.writer = writer;
        this.reader = reader;
    }

    /** Throws {@link IllegalArgumentException} if the type, or one within it, has no encoding. */
    public static Codec of(Type type) {
        return of(type, Map.of());
    }

    public void write(DataOutputStream out, @Nullable Object value) throws IOException {
        out.writeBoolean(value != null);
        if (value != null) {
            try {
                writer.write(out, value);
            } catch (ReflectiveOperationException e) {
                throw new IOException("cannot write a " + value.getClass().getSimpleName(), e);
            }
        }
    }

    public @Nullable Object read(DataInputStream in) throws IOException {
        try {
            return in.readBoolean() ? reader.read(in) : null;
        } catch (ReflectiveOperationException | IllegalArgumentException e) {
            throw new IOException("the bytes are no value of the expected type", e);
        }
    }

    /** Reads a value that must be there. */
    public <T> T read(DataInputStream in, Class<T> type) throws IOException {
        Object value = read(in);
        if (value == null) {
            throw new IOException("a " + type.getSimpleName() + " is missing");
        }
        return type.cast(value);
    }

    private static Codec of(Type type, Map<Type, Type> variables) {
        Type actual = variables.getOrDefault(type, type);
        Map<Type, Type> bound = new HashMap<>();
        if (actual instanceof ParameterizedType generic) {
            actual = generic.getRawType();
            Type[] arguments = generic.getActualTypeArguments();
            if (actual.equals(List.class) && arguments[0].equals(byte[].class)) {
                return CHUNKS;
            } else if (actual.equals(List.class)) {
                return list(of(arguments[0], variables));
            }
            for (int i = 0; i < arguments.length; i++) {
                bound.put(((Class<?>) actual).getTypeParameters()[i], arguments[i]);
            }
        }
        if (actual instanceof Class<?> raw) {
            Codec plain = PLAIN.get(BOXED.getOrDefault(raw, raw));
            if (plain != null) {
                return plain;
            } else if (raw.isEnum()) {
                return constants(raw);
            } else if (raw.isRecord()) {
                return components(raw, bound);
            } else if (raw.isSealed()) {
                return cases(raw);
            }
        }
        throw new IllegalArgumentException("no encoding for " + type);
    }

    private static <T> Map.Entry<Class<?>, Codec> plain(Class<T> type, Writer<T> writer, Reader reader) {
        return Map.entry(type, new Codec((out, value) -> writer.write(out, type.cast(value)), reader));
    }

    private static Codec list(Codec element) {
        return new Codec(
                (out, value) -> {
                    out.writeInt(((List<?>) value).size());
                    for (Object item : (List<?>) value) {
                        element.write(out, item);
                    }
                },
                in -> {
                    List<@Nullable Object> items = new ArrayList<>();
                    for (int left = in.readInt(); left > 0; left--) {
                        items.add(element.read(in));
                    }
                    return items;
                });
    }

    private static Codec constants(Class<?> type) {
        Map<String, Object> byName = new HashMap<>();
        for (Object constant : type.getEnumConstants()) {
            byName.put(((Enum<?>) constant).name(), constant);
        }
        return new Codec((out, value) -> out.writeUTF(((Enum<?>) value).name()), in -> named(byName, in.readUTF()));
    }

    private static Codec components(Class<?> type, Map<Type, Type> variables) {
        RecordComponent[] components = type.getRecordComponents();
        Method[] accessors = new Method[components.length];
        Codec[] codecs = new Codec[components.length];
        for (int i = 0; i < components.length; i++) {
            accessors[i] = components[i].getAccessor();
            accessors[i].setAccessible(true);
            codecs[i] = of(components[i].getGenericType(), variables);
        }
        Class<?>[] types =
                Arrays.stream(components).map(RecordComponent::getType).toArray(Class<?>[]::new);
        Constructor<?> constructor = Arrays.stream(type.getDeclaredConstructors())
                .filter(candidate -> Arrays.equals(candidate.getParameterTypes(), types))
                .findAny()
                .orElseThrow();
        constructor.setAccessible(true);
        return new Codec(
                (out, value) -> {
                    for (int i = 0; i < codecs.length; i++) {
                        codecs[i].write(out, accessors[i].invoke(value));
                    }
                },
                in -> {
                    @Nullable Object[] values = new Object[codecs.length];
                    for (int i = 0; i < codecs.length; i++) {
                        values[i] = codecs[i].read(in);
                    }
                    return constructor.newInstance(values);
                });
    }

    private static Codec cases(Class<?> type) {
        Map<String, Codec> byName = new HashMap<>();
        List<Class<?>> pending = new ArrayList<>(List.of(type));
        while (!pending.isEmpty()) {
            Class<?> next = pending.removeLast();
            if (next.isSealed()) {
                pending.addAll(Arrays.asList(next.getPermittedSubclasses()));
            } else if (byName.put(next.getSimpleName(), of(next)) != null) {
                throw new IllegalArgumentException(type + " has two cases named " + next.getSimpleName());
            }
        }
        return new Codec(
                (out, value) -> {
                    String name = value.getClass().getSimpleName();
                    out.writeUTF(name);
                    named(byName, name).writer.write(out, value);
                },
                in -> named(byName, in.readUTF()).reader.read(in));
    }

    private static <T> T named(Map<String, T> byName, String name) throws IOException {
        T found = byName.get(name);
        if (found == null) {
            throw new IOException("this version does not know " + name);
        }
        return found;
    }

    static void writeText(DataOutputStream out, String text) throws IOException {
        for (int at = 0; at <= text.length(); at += TEXT_PIECE_CHARS) {
            out.writeUTF(text.substring(at, Math.min(text.length(), at + TEXT_PIECE_CHARS)));
        }
    }

    /** Short strings are free, so that the answer to a committed write is never refused. */
    private static String readString(DataInputStream in) throws IOException {
        String text = readText(in);
        if (text.length() >= TEXT_PIECE_CHARS) {
            RequestBudget.current().chargeHeap((long) text.length() * Character.BYTES);
        }
        return text;
    }

    static String readText(DataInputStream in) throws IOException {
        StringBuilder text = new StringBuilder();
        String piece;
        do {
            piece = in.readUTF();
            text.append(piece);
        } while (piece.length() == TEXT_PIECE_CHARS);
        return text.toString();
    }

    private static void writeBytes(DataOutputStream out, byte[] bytes) throws IOException {
        out.writeInt(bytes.length);
        out.write(bytes);
    }

    private static byte[] readBytes(DataInputStream in) throws IOException {
        int length = in.readInt();
        byte[] bytes = in.readNBytes(length);
        if (bytes.length < length) {
            throw new IOException("the bytes end early");
        }
        return bytes;
    }

    private static void writeUuid(DataOutputStream out, UUID id) throws IOException {
        out.writeLong(id.getMostSignificantBits());
        out.writeLong(id.getLeastSignificantBits());
    }
}
