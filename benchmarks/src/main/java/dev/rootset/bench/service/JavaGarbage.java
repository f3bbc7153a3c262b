package dev.rootset.bench.service;

import com.sun.management.ThreadMXBean;
import com.sun.tools.attach.AttachNotSupportedException;
import com.sun.tools.attach.VirtualMachine;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import javax.management.remote.JMXConnector;
import javax.management.remote.JMXConnectorFactory;
import javax.management.remote.JMXServiceURL;

/** Reads, over JMX, how much all the threads of a server's JVM have allocated. */
final class JavaGarbage implements AutoCloseable {
    private final JMXConnector connector;
    private final ThreadMXBean threads;

    @SuppressWarnings("BanJNDI") // The address is that of our own child process, on loopback.
    JavaGarbage(Server server) throws IOException {
        try {
            VirtualMachine jvm = VirtualMachine.attach(Long.toString(server.pid()));
            connector = JMXConnectorFactory.connect(new JMXServiceURL(jvm.startLocalManagementAgent()));
            jvm.detach();
        } catch (AttachNotSupportedException e) {
            throw new IOException(e);
        }
        threads = ManagementFactory.getPlatformMXBean(connector.getMBeanServerConnection(), ThreadMXBean.class);
    }

    long allocatedBytes() {
        return threads.getTotalThreadAllocatedBytes();
    }

    @Override
    public void close() throws IOException {
        connector.close();
    }
}
