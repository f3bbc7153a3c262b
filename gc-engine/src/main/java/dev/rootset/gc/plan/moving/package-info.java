/** What the plans of moving collectors have in common, over the parts in {@link dev.rootset.gc.moving}. */
package dev.rootset.gc.plan.moving;
