/** The parts shared by the collectors that flip first and copy afterwards, so that mutators see only to-space. */
package dev.rootset.gc.plan.flip;
