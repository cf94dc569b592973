package dev.berth.futures;

import kotlin.coroutines.Continuation;
import org.jspecify.annotations.Nullable;

/** A tail call to a suspending function that yields a {@code T}. */
@FunctionalInterface
interface Suspending<T extends @Nullable Object> {
    @Nullable Object call(Continuation<? super T> caller);
}
