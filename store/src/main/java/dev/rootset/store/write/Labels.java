package dev.rootset.store.write;

import dev.rootset.store.value.Text;
import java.util.Arrays;

/** A request's labels, numbered in the order that they came. They are packed, since there may be millions. */
final class Labels {
    private final StringBuilder names = new StringBuilder();
    private int[] ends = new int[4];

    // Open addressing; each slot is a label's number plus one.
    private int[] slots = new int[8];
    private int count;

    int count() {
        return count;
    }

    String name(int number) {
        return names.substring(number == 0 ? 0 : ends[number - 1], ends[number]);
    }

    /** The label's number, or -1. */
    int find(String name) {
        return count == 0 ? -1 : slots[slotOf(name)] - 1;
    }

    /** Adds a label that is not there yet, and returns its number. */
    int add(String name) {
        if (count == ends.length) {
            ends = Arrays.copyOf(ends, 2 * count);
            slots = new int[4 * count];
            for (int number = 0; number < count; number++) {
                slots[slotOf(name(number))] = number + 1;
            }
        }
        int slot = slotOf(name);
        ends[count] = names.append(name).length();
        slots[slot] = ++count;
        return count - 1;
    }

    /** Whether the next {@link #add} takes time that grows with the count. */
    boolean isAboutToGrow() {
        return count == ends.length;
    }

    private int slotOf(String name) {
        int slot = (int) Text.hash(name) & (slots.length - 1);
        while (slots[slot] != 0 && !matches(slots[slot] - 1, name)) {
            slot = (slot + 1) & (slots.length - 1);
        }
        return slot;
    }

    private boolean matches(int number, String name) {
        int start = number == 0 ? 0 : ends[number - 1];
        if (ends[number] - start != name.length()) {
            return false;
        }
        for (int i = 0; i < name.length(); i++) {
            if (names.charAt(start + i) != name.charAt(i)) {
                return false;
            }
        }
        return true;
    }
}
