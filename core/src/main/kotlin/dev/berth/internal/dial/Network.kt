package dev.berth.internal.dial

import dev.berth.event.CallEvent
import dev.berth.internal.connection.ConnectSettings
import dev.berth.internal.connection.DialObserver
import dev.berth.internal.dns.AddressRotation
import dev.berth.internal.dns.Resolver
import dev.berth.internal.dns.race
import dev.berth.internal.http.Fault
import dev.berth.internal.http.summary
import dev.berth.internal.proxy.ProxyLogins
import dev.berth.internal.socket.KtorSockets
import dev.berth.internal.socket.SocketTransport
import dev.berth.internal.threads.Threads
import dev.berth.internal.threads.onWorker
import dev.berth.internal.time.ExpiryTimer
import dev.berth.internal.url.Origin
import dev.berth.message.HttpException
import dev.berth.message.Phase
import dev.berth.transport.AddressFilter
import dev.berth.transport.Dns
import dev.berth.transport.admits
import java.io.IOException
import java.net.Inet6Address
import java.net.InetAddress
import java.net.InetSocketAddress
import java.net.NetworkInterface
import java.net.SocketAddress
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.atomic.AtomicLong
import kotlin.time.Duration

/** Opens sockets, and owns the resolver. */
internal class Network(val threads: Threads, dnsCacheTime: Duration, spreadsConnections: Boolean) {
    private val rotation = if (spreadsConnections) AddressRotation(threads.clock) else null
    val proxyLogins: ProxyLogins = ProxyLogins(threads.clock)
    private val sweeper: ExpiryTimer =
        ExpiryTimer(threads.engineScope, threads.clock) { now -> resolver.forgetExpired(now) }
    private val resolver: Resolver = Resolver(threads.lookupScope, threads.clock, dnsCacheTime, sweeper::runBy)

    fun nextConnectionId(): Long = lastConnectionId.incrementAndGet()

    /** Dials only the addresses of [to] that [filter] admits. */
    suspend fun connect(
        to: Origin,
        settings: ConnectSettings,
        filter: AddressFilter?,
        trace: DialObserver,
    ): SocketTransport {
        trace.enter(Phase.DNS)
        val found = resolver.resolve(settings.dns, to.host).map { if (to.zone == null) it else inZone(it, to.zone) }
        trace.reporter.reportResolved(found)
        trace.enter(Phase.CONNECT)
        val admitted = if (filter == null) found else found.filter(filter::admits).ifEmpty { throw refusal(to, found) }
        val tried = ConcurrentLinkedQueue<InetSocketAddress>()
        var winner: SocketTransport? = null
        try {
            return race(rotation?.order(to.host, to.port, admitted) ?: admitted) { address ->
                reaching("${address.hostAddress} port ${to.port}", trace) {
                    sockets().connect(InetSocketAddress(address, to.port).also(tried::add), settings.socket)
                }
            }.also { winner = it }
        } finally {
            // Those that began before the winner have failed, or let their head start go by.
            tried.takeWhile { it != winner?.remoteAddress }.forEach(::passOver)
        }
    }

    suspend fun connect(socketPath: String, connectSettings: ConnectSettings, trace: DialObserver): SocketTransport {
        trace.enter(Phase.CONNECT)
        return reaching(socketPath, trace) { sockets().connect(socketPath, connectSettings.socket) }
    }

    suspend fun addressesOf(host: String, dns: Dns): List<InetAddress> = resolver.resolve(dns, host)

    fun passOver(address: SocketAddress?) {
        if (address is InetSocketAddress) rotation?.passOver(address)
    }

    fun forgetAddresses() = resolver.forgetAll()

    private fun refusal(to: Origin, addresses: List<InetAddress>): Fault {
        val where = if (to.isIpLiteral) "" else ", where ${to.host} is"
        val message = "addressFilter refuses ${addresses.take(4).joinToString { it.hostAddress }}$where"
        return Fault(HttpException.Kind.INVALID_REQUEST, message)
    }

    private suspend fun inZone(address: InetAddress, zone: String): InetAddress {
        val index = zone.toIntOrNull()
            ?: onWorker { NetworkInterface.getByName(zone)?.index }
            ?: throw Fault(HttpException.Kind.UNKNOWN_HOST, "The IPv6 zone $zone is no interface of this machine")
        return if (address is Inet6Address) Inet6Address.getByAddress(null, address.address, index) else address
    }

    private inline fun reaching(place: String, trace: DialObserver, connect: () -> SocketTransport): SocketTransport =
        try {
            connect()
        } catch (cause: IOException) {
            throw unreachable(place, cause, trace)
        } catch (cause: IllegalArgumentException) {
            // What NIO throws for an IPv6 address on a host without IPv6, or for an option's wrong value.
            throw unreachable(place, cause, trace)
        }

    private fun unreachable(place: String, cause: Throwable, trace: DialObserver): Fault {
        val message = "Could not connect to $place: ${cause.summary}"
        trace.reporter.report(CallEvent.Type.ADDRESS_FAILED, error = cause) { message }
        return Fault(HttpException.Kind.UNREACHABLE, message, cause)
    }

    private fun sockets() = KtorSockets(threads.nextLoop())

    private companion object {
        /** For the whole process, so that clients can share a tap or a listener. */
        val lastConnectionId = AtomicLong()
    }
}
