/**
 * The write-ahead log of one heap, with group commit and checkpoints, in one folder.
 *
 * <ol>
 *   <li>{@code Recovery} loads the newest checkpoint and replays the segments after it.
 *   <li>{@code Committer}, on one thread, takes all waiting entries, has {@code Log} write them, syncs once, and commits
 *       them in order.
 *   <li>After each sync the log gains a <em>seal</em>: everything before it was on disk. So a bad frame with a seal
 *       after it is damage, and one with none is a torn tail. That holds even if the disk tore the writes out of order.
 *   <li>When {@code CheckpointPolicy} says so, the log moves to a new segment and {@code Checkpointer}, on another
 *       thread, writes a checkpoint and deletes what it covers.
 *   <li>A fault ends the term. The log is cut back to its last commit, and whatever no good sync covers is written
 *       again, since a retried sync proves nothing (Rebello et al., "Can Applications Recover from fsync Failures?").
 *       Once that works, a new term begins.
 * </ol>
 */
package dev.rootset.store.journal.local;
