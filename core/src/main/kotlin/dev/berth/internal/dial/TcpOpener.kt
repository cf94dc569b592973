package dev.berth.internal.dial

import dev.berth.internal.connection.Connection
import dev.berth.internal.connection.ConnectionOpener
import dev.berth.internal.connection.DialObserver
import dev.berth.internal.connection.Route
import dev.berth.internal.http1.Http1Connection
import dev.berth.internal.http1.Pipeline
import dev.berth.internal.http2.Http2Connection
import dev.berth.internal.http2.WindowBudget

/** Opens HTTP/1 and HTTP/2, over sockets or a connector's streams. */
internal class TcpOpener(private val network: Network) : ConnectionOpener {
    private val windowBudget = WindowBudget()

    override suspend fun open(route: Route, observer: DialObserver, onStreamLimit: (Int) -> Unit): Connection {
        val dialed = Dialer(network, route, observer).run()
        val transport = dialed.transport
        val scope = dialed.scope
        if (dialed.info.version.isMultiplexed) {
            return Http2Connection(transport, dialed.info, scope, network.threads.clock, windowBudget, onStreamLimit)
                .apply { route.connectSettings.pingInterval?.let(::pingEvery) }
        }
        val connection = Http1Connection(transport, dialed.info)
        return if (route.pipelineDepth > 1) Pipeline(connection, route.pipelineDepth, scope) else connection
    }
}
