package dev.berth.internal.engine

import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.threads.ElasticPool
import kotlinx.coroutines.future.await
import java.util.concurrent.TimeUnit
import kotlin.concurrent.thread
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds
import kotlin.time.TimeSource

/** For threads that are stuck in user code, which nothing can end. */
private val PATIENCE_FOR_THREADS = 5.seconds

/**
 * Refuses new calls, closes this client when the others have ended or after [grace], and runs [onDone] when its threads
 * have ended, and those of the [callbacks]. That takes a thread of its own, since it outlasts all the others.
 */
internal fun ClientState.shutdown(grace: Duration, callbacks: ElasticPool?, onDone: Runnable) {
    grace.requireAtLeast(Duration.ZERO, "grace")
    val drained = calls.drain()
    thread(isDaemon = true, name = "http-client-shutdown") {
        try {
            drained.await(grace.inWholeNanoseconds, TimeUnit.NANOSECONDS)
            close()
            callbacks?.retire()
            val giveUp = TimeSource.Monotonic.markNow() + PATIENCE_FOR_THREADS
            while (giveUp.hasNotPassedNow()) {
                val alive = (if (ownsEngine) engine.threads.alive() else emptyList()) + callbacks?.alive().orEmpty()
                (alive.firstOrNull() ?: break).join((-giveUp.elapsedNow()).inWholeMilliseconds.coerceAtLeast(1))
            }
        } finally {
            onDone.run()
        }
    }
}
