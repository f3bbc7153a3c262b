package dev.rootset.client;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** Relays loopback connections to a server, and breaks them on request. */
final class FaultyProxy implements AutoCloseable {
    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final URI server;

    /** How many more bytes of answers pass before a connection is cut. */
    private final AtomicLong allowance = new AtomicLong(Long.MAX_VALUE);

    final AtomicInteger cuts = new AtomicInteger();
    final AtomicLong requestBytes = new AtomicLong();
    private volatile boolean refusing;

    FaultyProxy(String serverUrl) throws IOException {
        server = URI.create(serverUrl);
        start(() -> {
            while (true) {
                Socket client = listener.accept();
                if (refusing) {
                    client.close();
                    continue;
                }
                Socket upstream = new Socket(server.getHost(), server.getPort());
                sockets.addAll(List.of(client, upstream));
                start(() -> relay(client, upstream, false));
                start(() -> relay(upstream, client, true));
            }
        });
    }

    String url() {
        return "http://127.0.0.1:" + listener.getLocalPort();
    }

    void cutOnceAfter(long answerBytes) {
        allowance.set(answerBytes);
    }

    /** Cuts every connection, and each new one until this is called with false. */
    void refuse(boolean refuse) throws IOException {
        refusing = refuse;
        for (Socket socket : sockets) {
            socket.close();
        }
    }

    private Void relay(Socket from, Socket to, boolean answers) throws IOException {
        try (from;
                to) {
            byte[] buffer = new byte[8192];
            for (int count = from.getInputStream().read(buffer);
                    count > 0;
                    count = from.getInputStream().read(buffer)) {
                if (!answers) {
                    requestBytes.addAndGet(count);
                } else if (allowance.addAndGet(-count) < 0) {
                    allowance.set(Long.MAX_VALUE);
                    cuts.incrementAndGet();
                    break;
                }
                to.getOutputStream().write(buffer, 0, count);
            }
        }
        return null;
    }

    /** A task ends with an exception when its socket is closed. */
    private static void start(Callable<Void> task) {
        Thread thread = new Thread(new FutureTask<>(task));
        thread.setDaemon(true);
        thread.start();
    }

    @Override
    public void close() throws IOException {
        listener.close();
        refuse(true);
    }
}
