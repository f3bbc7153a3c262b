/**
 * The commit path: how writes are validated, ordered, logged with group commit, and published. {@link
 * dev.rootset.store.commit.CommitPipeline} explains the protocol.
 */
package dev.rootset.store.commit;
