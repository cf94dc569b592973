package dev.berth.futures;

import kotlin.coroutines.CoroutineContext;
import kotlinx.coroutines.CoroutineDispatcher;
import kotlinx.coroutines.Dispatchers;
import org.jspecify.annotations.Nullable;

/**
 * Runs the engine's steps, none of which blocks, on the thread at hand: a call starts on its caller's thread and goes
 * on in the selector's, so its only hop is the one to its callback. A long transfer yields now and then, which moves
 * it to the shared pool and frees the thread. Android's main thread may do no I/O at all.
 */
final class InlineDispatcher extends CoroutineDispatcher {
    static final InlineDispatcher INSTANCE = new InlineDispatcher();

    private final @Nullable Object mainThread = findAndroidMainThread();

    /** In order, so that WebSocket messages go out as they were sent. */
    private final CoroutineDispatcher fromMainThread = Dispatchers.getDefault().limitedParallelism(1);

    private InlineDispatcher() {}

    @Override
    public boolean isDispatchNeeded(CoroutineContext context) {
        return Thread.currentThread() == mainThread;
    }

    @Override
    public void dispatch(CoroutineContext context, Runnable step) {
        (isDispatchNeeded(context) ? fromMainThread : Dispatchers.getDefault()).dispatch(context, step);
    }

    private static @Nullable Object findAndroidMainThread() {
        try {
            Class<?> looper = Class.forName("android.os.Looper");
            return looper.getMethod("getThread").invoke(looper.getMethod("getMainLooper").invoke(null));
        } catch (ReflectiveOperationException | RuntimeException notAndroid) {
            return null;
        }
    }
}
