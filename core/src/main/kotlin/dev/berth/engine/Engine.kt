package dev.berth.engine

import dev.berth.event.EventListener
import dev.berth.message.CallOptions
import dev.berth.message.Headers
import dev.berth.message.Request
import dev.berth.pool.Pool
import dev.berth.pool.PoolLimits
import dev.berth.transport.Dns
import dev.berth.transport.Network
import dev.berth.transport.Route
import dev.berth.transport.Tls
import kotlin.time.Duration

/** What a client shares with those derived from it. */
internal class Engine(limits: PoolLimits, dnsCacheTime: Duration) : AutoCloseable {
    val network: Network = Network(dnsCacheTime)
    val pool: Pool = Pool(limits, network)
    val watchdog: Watchdog = Watchdog(network.threads.timer)

    override fun close() {
        pool.close()
        network.close()
    }
}

/** One client's view of the engine: its defaults, how it reaches servers, and whether it is still open. */
internal class Tenant(
    val engine: Engine,
    private val parent: Tenant?,
    val options: CallOptions,
    val headers: Headers,
    val listeners: List<EventListener>,
    private val tls: Tls,
    private val dns: Dns,
) : AutoCloseable {
    @Volatile
    private var wasClosed = false

    val isClosed: Boolean get() = wasClosed || parent?.isClosed == true

    fun routeOf(request: Request): Route {
        // A place in a pipeline can be lost, so a request that could not then be sent again never takes one.
        val depth = if (request.isReplayable && !request.asksToSwitch) request.options.pipelineDepth else 1
        return Route(request.url.origin, tls.takeIf { request.url.isSecure }, dns, request.options.sessionKey, depth)
    }

    override fun close() {
        wasClosed = true
        engine.watchdog.tripThoseOfClosedClients()
        if (parent == null) engine.close()
    }
}
