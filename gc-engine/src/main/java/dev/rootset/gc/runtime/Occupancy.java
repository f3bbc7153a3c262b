package dev.rootset.gc.runtime;

import dev.rootset.gc.space.Pages;

/** A picture of how full the heap's pages are. It samples, so that its cost does not grow with the heap. */
final class Occupancy {
    private static final int MAX_SAMPLES_PER_CELL = 64;

    private final Plan plan;
    private final int maxCells;
    private byte[] percentages = new byte[0];

    Occupancy(Plan plan, int maxCells) {
        this.plan = plan;
        this.maxCells = maxCells;
    }

    void measure(int frontier) {
        int pages = frontier;
        while (pages > 0 && plan.filledBytes(pages - 1) == 0) {
            pages--;
        }
        percentages = new byte[Math.min(maxCells, pages)];
        for (int cell = 0; cell < percentages.length; cell++) {
            long first = (long) cell * pages / percentages.length;
            long count = (cell + 1L) * pages / percentages.length - first;
            long samples = Math.min(count, MAX_SAMPLES_PER_CELL);
            long filled = 0;
            for (long sample = 0; sample < samples; sample++) {
                filled += plan.filledBytes((int) (first + sample * count / samples));
            }
            percentages[cell] = (byte) Math.ceilDiv(100 * filled, samples * Pages.BYTES);
        }
    }

    byte[] percentages() {
        return percentages;
    }
}
