package dev.berth.cli.demo

import com.sun.net.httpserver.HttpExchange
import com.sun.net.httpserver.HttpServer
import java.net.InetSocketAddress
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.Executors
import java.util.concurrent.atomic.AtomicInteger

/** A loopback server that counts what it sees. `/wait/N` answers after N milliseconds. */
internal class DemoServer : AutoCloseable {
    private val threads = Executors.newCachedThreadPool()
    private val clientPorts = ConcurrentHashMap.newKeySet<Int>()
    private val inFlight = AtomicInteger()
    private val peak = AtomicInteger()
    private val server = HttpServer.create(InetSocketAddress("127.0.0.1", 0), 0).apply {
        executor = threads
        createContext("/", ::answer)
        start()
    }

    val url: String = "http://127.0.0.1:${server.address.port}"
    val connections: Int get() = clientPorts.size
    val mostAtOnce: Int get() = peak.get()

    override fun close() {
        server.stop(0)
        threads.shutdownNow()
    }

    private fun answer(exchange: HttpExchange) = exchange.use {
        clientPorts += exchange.remoteAddress.port
        peak.accumulateAndGet(inFlight.incrementAndGet(), Math::max)
        Thread.sleep(exchange.requestURI.path.substringAfter("/wait/").toLongOrNull() ?: 0)
        inFlight.decrementAndGet()
        val body = "Hello from the demo server".toByteArray()
        exchange.sendResponseHeaders(200, body.size.toLong())
        exchange.responseBody.write(body)
    }
}
