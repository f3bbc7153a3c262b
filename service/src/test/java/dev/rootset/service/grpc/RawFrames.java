package dev.rootset.service.grpc;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.List;

/** One gRPC call, framed by hand, since a gRPC client sends only whole messages. */
final class RawFrames implements AutoCloseable {
    private static final int DATA = 0;
    private static final int HEADERS = 1;
    private static final int SETTINGS = 4;
    private static final int IGNORED = 0xEE;
    private static final int END_STREAM = 1;
    private static final int END_HEADERS = 4;
    private static final int STREAM = 1;

    private final Socket socket;

    RawFrames(int port, String method, int messageBytes) throws IOException {
        socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setSoTimeout(60_000);
        socket.getOutputStream().write("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n".getBytes(US_ASCII));
        send(SETTINGS, 0, 0, new byte[0]);
        ByteArrayOutputStream block = new ByteArrayOutputStream();
        for (List<String> header : List.of(
                List.of(":method", "POST"),
                List.of(":scheme", "http"),
                List.of(":path", "/" + method),
                List.of(":authority", "localhost"),
                List.of("content-type", "application/grpc"),
                List.of("te", "trailers"))) {
            block.write(0);
            for (String text : header) {
                block.write(text.length());
                block.writeBytes(text.getBytes(US_ASCII));
            }
        }
        send(HEADERS, END_HEADERS, STREAM, block.toByteArray());
        data(ByteBuffer.allocate(5).putInt(1, messageBytes).array());
    }

    void data(byte... bytes) throws IOException {
        send(DATA, 0, STREAM, bytes);
    }

    /** A frame of the greatest size that the server reads and drops. */
    void filler() throws IOException {
        send(IGNORED, 0, 0, new byte[16 << 10]);
    }

    /** Ends the request, and says whether the answer has a message. */
    boolean finish() throws IOException {
        send(DATA, END_STREAM, STREAM, new byte[0]);
        DataInputStream in = new DataInputStream(socket.getInputStream());
        while (true) {
            int lengthAndType = in.readInt();
            int flags = in.readUnsignedByte();
            int stream = in.readInt();
            in.skipNBytes(lengthAndType >>> 8);
            int type = lengthAndType & 0xFF;
            if (stream == STREAM && (type == DATA || (flags & END_STREAM) != 0)) {
                return type == DATA;
            }
        }
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private void send(int type, int flags, int stream, byte[] payload) throws IOException {
        socket.getOutputStream()
                .write(ByteBuffer.allocate(9 + payload.length)
                        .putInt(payload.length << 8 | type)
                        .put((byte) flags)
                        .putInt(stream)
                        .put(payload)
                        .array());
    }
}
