package dev.berth.internal.engine

import dev.berth.event.CallListener
import dev.berth.internal.connection.ConnectSettings
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.threads.onEngine
import dev.berth.internal.tls.TlsClient
import dev.berth.message.Headers
import dev.berth.message.Request
import dev.berth.message.Response
import kotlinx.coroutines.Job
import kotlinx.coroutines.selects.select
import kotlinx.coroutines.withTimeoutOrNull
import kotlin.time.Duration

/** One client's view of the engine: its defaults, how it reaches servers, and whether it is still open. */
internal class ClientState(
    val engine: Engine,
    private val parent: ClientState?,
    val options: CallOptions,
    val headers: Headers,
    val listeners: List<CallListener>,
    val tls: TlsClient,
    val connectSettings: ConnectSettings,
    val trustedRoutes: TrustedRoutes,
) : AutoCloseable {
    private val closing = Job()

    /** The client sets these three once it has them. */
    var gates: List<Gate> = emptyList()
    var isMocked: Boolean = false
    lateinit var send: suspend (Request) -> Response

    val calls: CallsInFlight = CallsInFlight(parent?.calls)
    val ownsEngine: Boolean get() = parent == null
    val isClosed: Boolean get() = closing.isCompleted || parent?.isClosed == true

    /** Waits between two calls. Closing the client ends the wait, so that the next call can fail at once. */
    suspend fun pause(duration: Duration): Unit = engine.threads.onEngine {
        withTimeoutOrNull(duration) {
            select { generateSequence(this@ClientState) { it.parent }.forEach { client -> client.closing.onJoin { } } }
        }
    }

    override fun close() {
        closing.complete()
        engine.scheduler.interruptThoseOfClosedClients()
        if (ownsEngine) engine.close()
    }
}
