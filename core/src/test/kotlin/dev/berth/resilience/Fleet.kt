package dev.berth.resilience

import dev.berth.HttpClient
import dev.berth.PoolSettings
import dev.berth.dump.UpstreamState
import dev.berth.internal.engine.dump
import dev.berth.internal.time.VirtualTimer
import dev.berth.internal.time.servingInVirtualTime
import dev.berth.message.DIRECT
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import java.net.InetAddress
import java.net.InetSocketAddress
import java.net.ServerSocket

/** Three instances of the host `orders`, each on a loopback address of its own where the system has several. */
internal class Fleet(tls: ServerTls? = null) : AutoCloseable {
    val behaviours = Array(3) { ScriptedServer.Answer { respond(200, "ok") } }
    val servers = List(3) { at ->
        ScriptedServer.answering(tls, addressOf(at)) { request -> with(behaviours[at]) { answer(request) } }
    }
    val sockets = servers.mapIndexed { at, each -> InetSocketAddress(addressOf(at), each.port) }
    val counts: List<Int> get() = servers.map { it.requests.size }

    override fun close() = servers.forEach(ScriptedServer::close)

    private fun addressOf(at: Int): InetAddress =
        InetAddress.getByName("127.0.0.${at + 1}").takeIf { runCatching { ServerSocket(0, 1, it).close() }.isSuccess }
            ?: IPV4_LOOPBACK
}

internal const val ORDERS = "http://orders/"

/** In virtual time, so that no instance is slow unless a test makes it so. */
internal suspend fun withFleet(
    configure: PoolSettings.() -> Unit = {},
    test: suspend Fleet.(HttpClient, VirtualTimer) -> Unit,
) = Fleet().run {
    servingInVirtualTime({
        proxy = DIRECT
        balancing { instances("orders", sockets) }
        configure()
    }, test)
}

internal fun HttpClient.conditions(): List<UpstreamState.Condition> = dump().upstreams.map { it.condition }
