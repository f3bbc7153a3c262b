package dev.rootset.service.cluster;

/** A Java agent that makes a thread of the JVM which loads it die of an {@link Error}. It must stay one class file. */
public final class FatalErrorAgent {
    static final String MESSAGE = "a fatal error that a test has planted";

    private FatalErrorAgent() {}

    public static void agentmain(String arguments) {
        Thread.ofPlatform().start(() -> {
            throw new InternalError(MESSAGE);
        });
    }
}
