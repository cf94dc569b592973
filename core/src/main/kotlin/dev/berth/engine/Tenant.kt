package dev.berth.engine

import dev.berth.event.CallListener
import dev.berth.message.CallOptions
import dev.berth.message.Headers
import dev.berth.threads.onEngine
import dev.berth.transport.Reach
import dev.berth.transport.Tls
import kotlinx.coroutines.Job
import kotlinx.coroutines.selects.select
import kotlinx.coroutines.withTimeoutOrNull
import kotlin.time.Duration

/** One client's view of the engine: its defaults, how it reaches servers, and whether it is still open. */
internal class Tenant(
    val engine: Engine,
    private val parent: Tenant?,
    val options: CallOptions,
    val headers: Headers,
    val listeners: List<CallListener>,
    val tls: Tls,
    val reach: Reach,
) : AutoCloseable {
    private val closing = Job()

    val isClosed: Boolean get() = closing.isCompleted || parent?.isClosed == true

    /** Waits between two calls. Closing the client ends the wait, so that the next call can fail at once. */
    suspend fun pause(duration: Duration): Unit = engine.threads.onEngine {
        withTimeoutOrNull(duration) {
            select { generateSequence(this@Tenant) { it.parent }.forEach { tenant -> tenant.closing.onJoin { } } }
        }
    }

    override fun close() {
        closing.complete()
        engine.watchdog.tripThoseOfClosedClients()
        if (parent == null) engine.close()
    }
}
