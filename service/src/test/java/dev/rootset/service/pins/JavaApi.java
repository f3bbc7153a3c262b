package dev.rootset.service.pins;

import static java.lang.reflect.Modifier.isAbstract;
import static java.lang.reflect.Modifier.isFinal;
import static java.lang.reflect.Modifier.isProtected;
import static java.lang.reflect.Modifier.isPublic;
import static java.lang.reflect.Modifier.isStatic;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleDescriptor.Requires;
import java.lang.module.ModuleFinder;
import java.lang.module.ModuleReader;
import java.lang.module.ModuleReference;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Stream;
import org.springframework.util.ClassUtils;

/**
 * The facts of a module's exported packages. A type lists the members that it inherits with its own, so a member may
 * move to a supertype.
 */
final class JavaApi {
    private final Set<String> facts = new TreeSet<>();

    private JavaApi() {}

    /** @param location the module's jar or folder of classes, all of which the loader can load */
    static Set<String> facts(Path location, ClassLoader loader) throws IOException, ReflectiveOperationException {
        ModuleReference module = ModuleFinder.of(location).findAll().iterator().next();
        ModuleDescriptor descriptor = module.descriptor();
        List<String> exported = descriptor.exports().stream()
                .filter(export -> !export.isQualified())
                .map(ModuleDescriptor.Exports::source)
                .toList();
        JavaApi api = new JavaApi();
        exported.forEach(name -> api.facts.add("module " + descriptor.name() + " exports " + name));
        descriptor.requires().stream()
                .filter(other -> other.modifiers().contains(Requires.Modifier.TRANSITIVE))
                .forEach(other -> api.facts.add("module " + descriptor.name() + " passes on " + other.name()));
        try (ModuleReader reader = module.open()) {
            for (String file :
                    reader.list().filter(name -> name.endsWith(".class")).toList()) {
                String name = file.substring(0, file.lastIndexOf('.')).replace('/', '.');
                if (exported.contains(ClassUtils.getPackageName(name))) {
                    api.addType(Class.forName(name, false, loader));
                }
            }
        }
        return api.facts;
    }

    private void addType(Class<?> type) throws IllegalAccessException {
        if (!isVisible(type)) {
            return;
        }
        String name = type.getName();
        facts.add(name);
        facts.add(name + " is a " + modifiers(type.getModifiers()) + kind(type)
                + typeParameters(type.getTypeParameters()));
        if (isExtensible(type)) {
            facts.add(name + " can be extended");
        }
        if (!isAbstract(type.getModifiers()) && !type.isRecord() && !type.isEnum()) {
            facts.add(name + " is concrete");
        }
        if (type.isRecord()) {
            // One fact for all, since a record pattern names every component.
            facts.add(name + " has the components "
                    + list(
                            type.getRecordComponents(),
                            part -> part.getGenericType().getTypeName() + " " + part.getName()));
        }
        addSupertypes(name, type);
        for (Constructor<?> constructor : type.getDeclaredConstructors()) {
            if (isVisible(constructor)) {
                facts.add(name + " has " + modifiers(constructor.getModifiers()) + signature(constructor, "new"));
            }
        }
        for (Field field : members(type, type.getFields(), Class::getDeclaredFields)) {
            addField(name, field);
        }
        for (Method method : members(type, type.getMethods(), Class::getDeclaredMethods)) {
            addMethod(type, method);
        }
    }

    private void addSupertypes(String name, Class<?> type) {
        Stream.concat(Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
                .filter(supertype -> supertype != Object.class && isVisible(erasure(supertype)))
                .forEach(supertype -> facts.add(name + " extends " + supertype.getTypeName()));
        Stream.concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()))
                .forEach(supertype -> addSupertypes(name, supertype));
    }

    @SuppressWarnings("EnumOrdinal") // Programs can see the order of the constants.
    private void addField(String owner, Field field) throws IllegalAccessException {
        String fact = owner + " has " + modifiers(field.getModifiers())
                + field.getGenericType().getTypeName() + " " + field.getName();
        if (field.isEnumConstant()) {
            facts.add(owner + " has the constant " + field.getName() + " at " + ((Enum<?>) field.get(null)).ordinal());
        } else if (!isFinal(field.getModifiers())) {
            facts.addAll(List.of(fact, fact + ", which can be assigned"));
        } else if (isStatic(field.getModifiers())
                && (field.getType().isPrimitive() || field.getType() == String.class)) {
            // The compiler copies such a value into the program.
            field.setAccessible(true);
            facts.add(fact + " = " + field.get(null));
        } else {
            facts.add(fact);
        }
    }

    private void addMethod(Class<?> owner, Method method) {
        int modifiers = method.getModifiers();
        if (isAbstract(modifiers)) {
            facts.add(Pins.demand(
                    owner.getName(), method.getName() + list(method.getParameterTypes(), Class::getTypeName)));
        }
        // The JDK's methods follow from the supertypes, and a record has its own of Object's whatever its source says.
        boolean implied = method.getDeclaringClass().getName().startsWith("java.")
                || ClassUtils.hasMethod(Object.class, method.getName(), method.getParameterTypes());
        if (!implied) {
            String fact = owner.getName() + " has " + modifiers(modifiers)
                    + signature(method, method.getGenericReturnType().getTypeName() + " " + method.getName());
            facts.add(fact);
            if (isExtensible(owner) && !isFinal(modifiers) && !isStatic(modifiers)) {
                facts.add(fact + ", which can be overridden");
            }
        }
    }

    /** The public members, which reflection gathers from all supertypes, and the protected ones, which it does not. */
    private static <M extends Member> List<M> members(Class<?> type, M[] publicOnes, Function<Class<?>, M[]> declared) {
        List<M> members = new ArrayList<>(List.of(publicOnes));
        Stream.<Class<?>>iterate(type, Objects::nonNull, Class::getSuperclass)
                .flatMap(owner -> Stream.of(declared.apply(owner)))
                .filter(member -> isProtected(member.getModifiers()))
                .forEach(members::add);
        members.removeIf(Member::isSynthetic);
        return members;
    }

    private static String signature(Executable member, String head) {
        String generics = typeParameters(member.getTypeParameters());
        String parameters = list(member.getGenericParameterTypes(), Type::getTypeName);
        Type[] thrown = member.getGenericExceptionTypes();
        return (generics.isEmpty() ? "" : generics + " ")
                + head
                + (member.isVarArgs() ? parameters.replaceFirst("\\[]\\)$", "...)") : parameters)
                + (thrown.length == 0
                        ? ""
                        : Stream.of(thrown).map(Type::getTypeName).sorted().collect(joining(", ", " throws ", "")));
    }

    private static String typeParameters(TypeVariable<?>[] variables) {
        return variables.length == 0
                ? ""
                : Stream.of(variables)
                        .map(variable -> variable.getName()
                                + Stream.of(variable.getBounds())
                                        .map(Type::getTypeName)
                                        .collect(joining(" & ", " extends ", "")))
                        .collect(joining(", ", "<", ">"));
    }

    private static <T> String list(T[] items, Function<T, String> text) {
        return Stream.of(items).map(text).collect(joining(", ", "(", ")"));
    }

    private static String modifiers(int all) {
        return Modifier.toString(all & (Modifier.PUBLIC | Modifier.PROTECTED | Modifier.STATIC)) + " ";
    }

    private static String kind(Class<?> type) {
        if (type.isInterface()) {
            return type.isAnnotation() ? "annotation" : "interface";
        }
        return type.isEnum() ? "enum" : type.isRecord() ? "record" : "class";
    }

    private static Class<?> erasure(Type supertype) {
        return (Class<?>) (supertype instanceof ParameterizedType generic ? generic.getRawType() : supertype);
    }

    private static boolean isExtensible(Class<?> type) {
        return !isFinal(type.getModifiers())
                && !type.isSealed()
                && (type.isInterface()
                        || Stream.of(type.getDeclaredConstructors()).anyMatch(JavaApi::isVisible));
    }

    private static boolean isVisible(Class<?> type) {
        return Stream.<Class<?>>iterate(type, Objects::nonNull, Class::getEnclosingClass)
                .allMatch(level -> isPublic(level.getModifiers()) || isProtected(level.getModifiers()));
    }

    private static boolean isVisible(Member member) {
        return isPublic(member.getModifiers()) || isProtected(member.getModifiers());
    }
}
