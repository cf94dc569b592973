package dev.berth.transport

import dev.berth.event.Event
import dev.berth.event.Reporter
import dev.berth.message.ConnectionInfo
import dev.berth.message.Fault
import dev.berth.message.HttpException
import dev.berth.message.Phase
import dev.berth.message.summary
import java.io.IOException
import java.net.InetAddress
import java.net.InetSocketAddress
import java.util.concurrent.atomic.AtomicLong
import kotlin.time.Duration

/** Follows the opening of a connection. */
internal interface DialTrace {
    val reporter: Reporter

    fun enter(phase: Phase)
}

/** A conduit that is ready for HTTP. */
internal class Dialed(val conduit: Conduit, val info: ConnectionInfo)

/** Turns a route into a conduit: DNS, TCP, then TLS. It owns the selector and the threads. */
internal class Network(dnsCacheTime: Duration) : AutoCloseable {
    val threads: Threads = Threads()
    private val resolver = Resolver(threads.lookups, SystemClock, dnsCacheTime)
    private val lastConnectionId = AtomicLong()
    private var sockets: Sockets? = null
    private var isClosed = false

    suspend fun dial(route: Route, trace: DialTrace): Dialed {
        val socket = connect(route, trace)
        try {
            val secured = route.tls?.let { tls ->
                trace.enter(Phase.TLS)
                tls.secure(socket, route.origin, threads)
            }
            val info = ConnectionInfo(lastConnectionId.incrementAndGet(), socket.remoteAddress, secured?.info)
            return Dialed(secured ?: socket, info)
        } catch (failure: Throwable) {
            socket.close()
            throw failure
        }
    }

    fun forgetAddresses() = resolver.forgetAll()

    override fun close() {
        synchronized(this) { isClosed = true }
        sockets?.close()
        threads.close()
    }

    private suspend fun connect(route: Route, trace: DialTrace): SocketConduit {
        trace.enter(Phase.DNS)
        val addresses = resolver.resolve(route.dns, route.origin.host)
        trace.reporter.report(Event.Type.HOST_RESOLVED) { addresses.joinToString { it.hostAddress } }
        trace.enter(Phase.CONNECT)
        return race(addresses) { connect(it, route.origin.port, trace) }
    }

    private suspend fun connect(address: InetAddress, port: Int, trace: DialTrace): SocketConduit = try {
        sockets().connect(InetSocketAddress(address, port))
    } catch (cause: IOException) {
        throw unreachable(address, port, cause, trace)
    } catch (cause: IllegalArgumentException) {
        // What NIO throws for an IPv6 address on a host without IPv6.
        throw unreachable(address, port, cause, trace)
    }

    private fun unreachable(address: InetAddress, port: Int, cause: Throwable, trace: DialTrace): Fault {
        val message = "Could not connect to ${address.hostAddress} port $port: ${cause.summary}"
        trace.reporter.report(Event.Type.ADDRESS_FAILED, error = cause) { message }
        return Fault(HttpException.Kind.UNREACHABLE, message, cause)
    }

    @Synchronized
    private fun sockets(): Sockets {
        if (isClosed) throw IOException("the client is closed")
        return sockets ?: Sockets(threads.selector).also { sockets = it }
    }
}
