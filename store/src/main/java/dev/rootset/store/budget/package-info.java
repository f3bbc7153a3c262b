/**
 * What a request may take from the process: memory outside the stored heaps, and turns on a processor.
 *
 * <p>A transport opens one {@link dev.rootset.store.budget.RequestBudget} for each request and binds it to the thread
 * that calls the store. Everything that grows with a request or with the data is charged to it. A caller that binds
 * none, such as a program that embeds the store, is not limited.
 *
 * <p>A transport may first try a request on its event loop. The budget then ends the try, before it has changed
 * anything, as soon as the request would wait or is not short.
 */
package dev.rootset.store.budget;
