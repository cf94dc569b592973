package dev.berth.transport

import dev.berth.event.CallEvent
import dev.berth.message.Fault
import dev.berth.message.HttpException
import dev.berth.message.Origin
import dev.berth.message.Phase
import dev.berth.message.summary
import dev.berth.threads.Threads
import dev.berth.threads.onWorker
import java.io.IOException
import java.net.Inet6Address
import java.net.InetAddress
import java.net.InetSocketAddress
import java.net.NetworkInterface
import java.util.concurrent.atomic.AtomicLong
import kotlin.time.Duration

/** Opens sockets, and owns the resolver. */
internal class Network(val threads: Threads, dnsCacheTime: Duration) {
    val proxyLogins: ProxyLogins = ProxyLogins()
    private val sweeper: Alarm = Alarm(threads.engineScope, SystemClock) { now -> resolver.forgetExpired(now) }
    private val resolver: Resolver = Resolver(threads.lookupScope, SystemClock, dnsCacheTime, sweeper::ringBy)

    fun nextConnectionId(): Long = lastConnectionId.incrementAndGet()

    suspend fun connect(to: Origin, reach: Reach, trace: DialTrace): SocketConduit {
        trace.enter(Phase.DNS)
        val addresses = resolver.resolve(reach.dns, to.host).map { if (to.zone == null) it else inZone(it, to.zone) }
        trace.reporter.report(CallEvent.Type.HOST_RESOLVED) { addresses.joinToString { it.hostAddress } }
        trace.enter(Phase.CONNECT)
        return race(addresses) { address ->
            reaching("${address.hostAddress} port ${to.port}", trace) {
                sockets().connect(InetSocketAddress(address, to.port), reach.socket)
            }
        }
    }

    suspend fun connect(socketPath: String, reach: Reach, trace: DialTrace): SocketConduit {
        trace.enter(Phase.CONNECT)
        return reaching(socketPath, trace) { sockets().connect(socketPath, reach.socket) }
    }

    fun forgetAddresses() = resolver.forgetAll()

    private suspend fun inZone(address: InetAddress, zone: String): InetAddress {
        val index = zone.toIntOrNull()
            ?: onWorker { NetworkInterface.getByName(zone)?.index }
            ?: throw Fault(HttpException.Kind.UNKNOWN_HOST, "The IPv6 zone $zone is no interface of this machine")
        return if (address is Inet6Address) Inet6Address.getByAddress(null, address.address, index) else address
    }

    private inline fun reaching(place: String, trace: DialTrace, connect: () -> SocketConduit): SocketConduit = try {
        connect()
    } catch (cause: IOException) {
        throw unreachable(place, cause, trace)
    } catch (cause: IllegalArgumentException) {
        // What NIO throws for an IPv6 address on a host without IPv6, or for an option's wrong value.
        throw unreachable(place, cause, trace)
    }

    private fun unreachable(place: String, cause: Throwable, trace: DialTrace): Fault {
        val message = "Could not connect to $place: ${cause.summary}"
        trace.reporter.report(CallEvent.Type.ADDRESS_FAILED, error = cause) { message }
        return Fault(HttpException.Kind.UNREACHABLE, message, cause)
    }

    private fun sockets() = Sockets(threads.nextLoop())

    private companion object {
        /** For the whole process, so that clients can share a tap or a listener. */
        val lastConnectionId = AtomicLong()
    }
}
