package dev.berth.android

import android.os.Looper
import dev.berth.android.jvm.NetworkWatch
import dev.berth.testing.PATIENCE_MILLIS
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeout
import org.junit.rules.ExternalResource

val isOnMainThread: Boolean get() = Looper.getMainLooper().isCurrentThread

/** Runs [test] off the main thread. The limit is kept there too, since Robolectric stops the looper's clock. */
fun offMainThread(test: suspend CoroutineScope.() -> Unit): Unit = runBlocking {
    withTimeout(3 * PATIENCE_MILLIS, test)
}

/** Runs [test] from the main looper. */
fun onMainThread(test: suspend CoroutineScope.() -> Unit): Unit = offMainThread { withContext(Dispatchers.Main, test) }

/** Fails a test in which the main thread has looked up a name or used a socket. */
class NoNetworkOnMainThread : ExternalResource() {
    override fun before() = NetworkWatch.watch(Looper.getMainLooper().thread)

    override fun after() {
        val use = NetworkWatch.takeUses().firstOrNull() ?: return
        throw AssertionError("The main thread called ${use.message}", use)
    }
}
