package dev.rootset.gc.runtime;

/**
 * What the runtime needs to know about a collector. A plan starts from {@link #NON_MOVING} or {@link #moving}.
 *
 * @param moves whether objects move. Such a plan holds no conservative layout, and cannot call off a cycle
 * @param generational whether it has minor cycles
 * @param stopsTheWorld whether mutators stand still for nearly all of a cycle, so that it need not start early
 * @param boundsPauses whether every pause lapses at the pause target
 * @param spareOneIn it keeps one of so many equal parts of the limit free to copy into; 0 if it keeps none
 * @param cyclesToCompact how many full cycles in a row it takes to pack the survivors as tightly as it can
 */
public record PlanTraits(
        boolean moves,
        boolean generational,
        boolean stopsTheWorld,
        boolean boundsPauses,
        int spareOneIn,
        int cyclesToCompact) {
    public static final PlanTraits NON_MOVING = new PlanTraits(false, false, false, false, 0, 1);

    public static PlanTraits moving(int spareOneIn) {
        return new PlanTraits(true, false, false, false, spareOneIn, 1);
    }

    public PlanTraits withGenerations(boolean on) {
        return new PlanTraits(moves, on, stopsTheWorld, boundsPauses, spareOneIn, cyclesToCompact);
    }

    public PlanTraits stoppingTheWorld() {
        return new PlanTraits(moves, generational, true, boundsPauses, spareOneIn, cyclesToCompact);
    }

    public PlanTraits boundingPauses() {
        return new PlanTraits(moves, generational, stopsTheWorld, true, spareOneIn, cyclesToCompact);
    }

    public PlanTraits compactingIn(int cycles) {
        return new PlanTraits(moves, generational, stopsTheWorld, boundsPauses, spareOneIn, cycles);
    }

    /** How many bytes of objects fit under a limit, once the room to copy into is set aside. */
    public long capacityBytes(long maxBytes) {
        return spareOneIn == 0 ? maxBytes : maxBytes - maxBytes / spareOneIn;
    }
}
