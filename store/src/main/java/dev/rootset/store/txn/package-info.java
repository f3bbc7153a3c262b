/**
 * Transactions: the only way for a request to read or change a heap. See {@link dev.rootset.store.txn.Transaction}.
 */
package dev.rootset.store.txn;
