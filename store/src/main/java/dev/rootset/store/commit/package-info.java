/**
 * How writes are ordered, logged and published. {@link dev.rootset.store.commit.CommitPipeline} explains the protocol.
 */
package dev.rootset.store.commit;
