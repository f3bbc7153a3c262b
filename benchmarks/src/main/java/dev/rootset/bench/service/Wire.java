package dev.rootset.bench.service;

import java.io.BufferedOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;

/** A blocking connection that speaks a protocol of lines and counted bytes, at as little cost as can be. */
abstract class Wire implements AutoCloseable {
    private static final int BUFFER_BYTES = 64 << 10;

    final OutputStream out;

    private final Socket socket;
    private final InputStream in;
    private final byte[] buffer;
    private int position;
    private int limit;

    Wire(int port) throws IOException {
        this(port, BUFFER_BYTES);
    }

    Wire(int port, int bufferBytes) throws IOException {
        buffer = new byte[bufferBytes];
        socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setTcpNoDelay(true);
        socket.setSoTimeout(120_000);
        in = socket.getInputStream();
        out = new BufferedOutputStream(socket.getOutputStream(), bufferBytes);
    }

    static void check(boolean holds, String otherwise) throws IOException {
        if (!holds) {
            throw new IOException("wrong result: " + otherwise);
        }
    }

    /** Makes {@link #close} free the local port at once. TCP would otherwise keep it for a minute. */
    final void resetOnClose() throws IOException {
        socket.setSoLinger(true, 0);
    }

    final String line() throws IOException {
        StringBuilder line = new StringBuilder();
        while (true) {
            fill();
            char c = (char) buffer[position++];
            if (c == '\n') {
                return line.substring(0, line.length() - 1);
            }
            line.append(c);
        }
    }

    final void copy(long count, OutputStream to) throws IOException {
        for (long left = count; left > 0; ) {
            fill();
            int part = (int) Math.min(left, limit - position);
            to.write(buffer, position, part);
            position += part;
            left -= part;
        }
    }

    @Override
    public final void close() throws IOException {
        socket.close();
    }

    private void fill() throws IOException {
        if (position == limit) {
            position = 0;
            limit = in.read(buffer);
            if (limit < 0) {
                throw new EOFException("the server closed the connection");
            }
        }
    }
}
