package dev.rootset.gc.moving;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.space.Pages;

/**
 * A stack of addresses in the heap, kept in a chain of the heap's own pages so that it counts as committed memory. A
 * stray write can reach it there, so what it gives back is checked. Not thread-safe.
 */
public final class AddressStack {
    private final Pages pages;
    // A page's first word leads to the page below.
    private long page;
    private long top;
    // Keeps a stack that hovers at a page's edge from taking and freeing one each time.
    private long spare;
    private long size;

    public AddressStack(Pages pages) {
        this.pages = pages;
    }

    public long size() {
        return size;
    }

    public boolean isEmpty() {
        return size == 0;
    }

    public void push(long address) {
        if (top % Pages.BYTES == 0) {
            long above = spare != 0 ? spare : pages.take(1);
            spare = 0;
            Memory.store(above, page);
            page = above;
            top = above + Long.BYTES;
        }
        Memory.store(top, address);
        top += Long.BYTES;
        size++;
    }

    /** The stack must not be empty. */
    public long pop() {
        top -= Long.BYTES;
        size--;
        long address = checked(Memory.load(top));
        if (top == page + Long.BYTES) {
            dropPage();
        }
        return address;
    }

    /** Empties the stack and frees its pages. */
    public void clear() {
        while (page != 0) {
            dropPage();
        }
        freeSpare();
        size = 0;
    }

    private void dropPage() {
        freeSpare();
        spare = page;
        long below = Memory.load(page);
        page = below == 0 ? 0 : checked(below);
        top = page + Pages.BYTES;
    }

    private long checked(long address) {
        if (address < pages.address(0) || address > pages.address(pages.frontier())) {
            throw new IllegalStateException("a stray write has damaged the collector's stack");
        }
        return address;
    }

    private void freeSpare() {
        if (spare != 0) {
            pages.free(spare, 1);
            spare = 0;
        }
    }
}
