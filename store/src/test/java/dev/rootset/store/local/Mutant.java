package dev.rootset.store.local;

import java.io.IOException;
import java.io.InputStream;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassHierarchyResolver;
import java.lang.classfile.ClassTransform;
import java.lang.classfile.CodeBuilder;
import java.lang.classfile.TypeKind;
import java.lang.classfile.instruction.InvokeInstruction;
import java.lang.constant.ClassDesc;
import java.lang.constant.ConstantDescs;
import java.lang.constant.MethodTypeDesc;
import java.util.concurrent.CompletableFuture;

/** Loads a copy of the store, and of its tests, in which one method leaves out its calls of another. */
final class Mutant extends ClassLoader {
    private static final String STORE = "dev.rootset.store.";
    private static final ClassDesc FUTURE = ClassDesc.of(CompletableFuture.class.getName());

    private final String className;
    private final String caller;
    private final String callee;
    private volatile int callsLeftOut;

    /** {@code className} is relative to the store's package. */
    Mutant(String className, String caller, String callee) {
        super(Mutant.class.getClassLoader());
        this.className = STORE + className;
        this.caller = caller;
        this.callee = callee;
    }

    int callsLeftOut() {
        return callsLeftOut;
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        if (!name.startsWith(STORE)) {
            return super.loadClass(name, resolve);
        }
        synchronized (getClassLoadingLock(name)) {
            Class<?> loaded = findLoadedClass(name);
            if (loaded != null) {
                return loaded;
            }
            try (InputStream in = getParent().getResourceAsStream(name.replace('.', '/') + ".class")) {
                byte[] bytes = name.equals(className) ? mutated(in.readAllBytes()) : in.readAllBytes();
                return defineClass(name, bytes, 0, bytes.length);
            } catch (IOException e) {
                throw new ClassNotFoundException(name, e);
            }
        }
    }

    private byte[] mutated(byte[] original) {
        ClassFile files = ClassFile.of(
                ClassFile.ClassHierarchyResolverOption.of(ClassHierarchyResolver.ofResourceParsing(getParent())));
        int[] count = {0};
        byte[] bytes = files.transformClass(
                files.parse(original),
                ClassTransform.transformingMethodBodies(
                        method -> method.methodName().equalsString(caller), (code, element) -> {
                            if (element instanceof InvokeInstruction call
                                    && call.name().equalsString(callee)) {
                                leaveOut(call.typeSymbol(), code);
                                count[0]++;
                            } else {
                                code.with(element);
                            }
                        }));
        callsLeftOut = count[0];
        return bytes;
    }

    /** Drops the arguments and the receiver, and gives a zero for any result. A future of the argument is done at once. */
    private static void leaveOut(MethodTypeDesc type, CodeBuilder code) {
        if (type.equals(MethodTypeDesc.of(FUTURE, ConstantDescs.CD_Object))) {
            code.invokestatic(FUTURE, "completedFuture", type).swap().pop();
            return;
        }
        for (ClassDesc parameter : type.parameterList().reversed()) {
            if (TypeKind.from(parameter).slotSize() == 2) {
                code.pop2();
            } else {
                code.pop();
            }
        }
        code.pop();
        switch (TypeKind.from(type.returnType())) {
            case VOID -> {}
            case LONG -> code.lconst_0();
            default -> code.iconst_0();
        }
    }
}
