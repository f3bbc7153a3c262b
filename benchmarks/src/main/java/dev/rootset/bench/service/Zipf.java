package dev.rootset.bench.service;

import java.util.Arrays;
import java.util.SplittableRandom;

/** Sequences of keys in which key {@code k} comes in proportion to {@code 1 / (k + 1)^exponent}. */
final class Zipf {
    private Zipf() {}

    /** The same arguments always give the same sequence. Keys are numbered from 0. */
    static int[] sequence(int keys, double exponent, long seed, int length) {
        double[] cumulative = new double[keys];
        Arrays.setAll(cumulative, key -> Math.pow(key + 1, -exponent));
        for (int key = 1; key < keys; key++) {
            cumulative[key] += cumulative[key - 1];
        }
        return new SplittableRandom(seed)
                .doubles(length, 0, cumulative[keys - 1])
                .mapToInt(point -> {
                    int found = Arrays.binarySearch(cumulative, point);
                    return found >= 0 ? found : -found - 1;
                })
                .toArray();
    }
}
