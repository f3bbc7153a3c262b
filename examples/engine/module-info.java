/** A program that uses the engine alone. */
module example {
    requires dev.rootset.gc;
}
