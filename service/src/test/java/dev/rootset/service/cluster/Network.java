package dev.rootset.service.cluster;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A relay for each ordered pair of nodes, so that one node can be cut off. Node i reaches node j at 127.77.i.j. A cut
 * holds the bytes back and resets nothing, as a real partition does, and they arrive late when it heals.
 */
final class Network implements AutoCloseable {
    private final Set<Closeable> open = ConcurrentHashMap.newKeySet();

    /** Guarded by this. */
    private int isolated = -1;

    Network(List<Integer> ports) throws IOException {
        for (int from = 0; from < ports.size(); from++) {
            for (int to = 0; to < ports.size(); to++) {
                listen(from, to, ports.get(to));
            }
        }
    }

    /** Linux answers on all of 127/8; other systems need an alias for each address. */
    static boolean isPossible() {
        try (var _ = new ServerSocket(0, 1, InetAddress.ofLiteral(address(1, 1)))) {
            return true;
        } catch (IOException e) {
            return false;
        }
    }

    static String address(int from, int to) {
        return "127.77." + (from + 1) + "." + (to + 1);
    }

    synchronized void isolate(int node) {
        isolated = node;
        notifyAll();
    }

    void heal() {
        isolate(-1);
    }

    @Override
    public void close() throws IOException {
        for (Closeable socket : open) {
            socket.close();
        }
        heal();
    }

    private void listen(int from, int to, int port) throws IOException {
        ServerSocket listener = new ServerSocket(port, 50, InetAddress.ofLiteral(address(from, to)));
        open.add(listener);
        inBackground(() -> {
            while (true) {
                Socket caller = listener.accept();
                inBackground(() -> relay(caller, from, to, port));
            }
        });
    }

    private void relay(Socket caller, int from, int to, int port) throws IOException, InterruptedException {
        try (caller;
                Socket callee = new Socket()) {
            open.add(caller);
            awaitPassage(from, to);
            callee.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
            inBackground(() -> copy(callee, caller, from, to));
            copy(caller, callee, from, to);
        } finally {
            open.remove(caller);
        }
    }

    private void copy(Socket source, Socket sink, int from, int to) throws IOException, InterruptedException {
        try (sink) {
            sink.setTcpNoDelay(true);
            byte[] buffer = new byte[1 << 16];
            for (int count = 0; count >= 0; count = source.getInputStream().read(buffer)) {
                awaitPassage(from, to);
                sink.getOutputStream().write(buffer, 0, count);
            }
            awaitPassage(from, to);
        }
    }

    private synchronized void awaitPassage(int from, int to) throws InterruptedException {
        while (isolated == from || isolated == to) {
            wait();
        }
    }

    private interface Task {
        void run() throws IOException, InterruptedException;
    }

    private static void inBackground(Task task) {
        Thread.startVirtualThread(() -> {
            try {
                task.run();
            } catch (IOException | InterruptedException ended) {
                // Either end has gone, which is what the tests bring about.
            }
        });
    }
}
