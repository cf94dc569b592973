package dev.berth.internal.threads

/** Marks the interceptor of a caller that never blocks, and so may go on in the engine: the Java module's. */
@PublishedApi
internal interface NeverBlocks
