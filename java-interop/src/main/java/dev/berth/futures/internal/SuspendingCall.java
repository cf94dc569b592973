package dev.berth.futures.internal;

import kotlin.coroutines.Continuation;
import org.jspecify.annotations.Nullable;

/** A tail call to a suspending function that yields a {@code T}. */
@FunctionalInterface
public interface SuspendingCall<T extends @Nullable Object> {
    @Nullable Object call(Continuation<? super T> caller);
}
