/** What the collectors share that flip first and copy afterwards, so that mutators see only to-space. */
package dev.rootset.gc.plan.flip;
