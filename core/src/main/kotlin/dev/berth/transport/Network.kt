package dev.berth.transport

import dev.berth.event.CallEvent
import dev.berth.message.Fault
import dev.berth.message.HttpException
import dev.berth.message.Origin
import dev.berth.message.Phase
import dev.berth.message.summary
import kotlinx.coroutines.withContext
import java.io.IOException
import java.net.Inet6Address
import java.net.InetAddress
import java.net.InetSocketAddress
import java.net.NetworkInterface
import java.util.concurrent.atomic.AtomicLong
import kotlin.time.Duration

/** Opens sockets. It owns the selector, the resolver and the threads. */
internal class Network(dnsCacheTime: Duration) : AutoCloseable {
    val threads: Threads = Threads()
    val pacer: PollPacer = PollPacer()
    val proxyLogins: ProxyLogins = ProxyLogins()
    private val sweeper: Alarm = Alarm(threads.timer, SystemClock) { now -> resolver.forgetExpired(now) }
    private val resolver: Resolver = Resolver(threads.lookups, SystemClock, dnsCacheTime, sweeper::ringBy)
    private var sockets: Sockets? = null
    private var isClosed = false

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

    override fun close() {
        synchronized(this) { isClosed = true }
        sockets?.close()
        threads.close()
    }

    private suspend fun inZone(address: InetAddress, zone: String): InetAddress {
        val index = zone.toIntOrNull()
            ?: withContext(threads.workerDispatcher) { NetworkInterface.getByName(zone)?.index }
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

    @Synchronized
    private fun sockets(): Sockets {
        if (isClosed) throw IOException("the client is closed")
        return sockets ?: Sockets(threads.selector, pacer).also { sockets = it }
    }

    private companion object {
        /** For the whole process, so that clients can share a tap or a listener. */
        val lastConnectionId = AtomicLong()
    }
}
